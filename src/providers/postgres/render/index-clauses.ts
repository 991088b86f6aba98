import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { Deferral, Index, Key, KeyPart } from '../../../core/schema/table.ts';
import type { Indexed } from '../model/parts.ts';
import { open, parenthesized, quote, quoteAll, words } from '../syntax.ts';
import { collate, withSettings } from './pieces.ts';

function element({ name, sql = '', collation, opclass, order, nulls }: KeyPart): string {
  return words(
    name === undefined ? parenthesized(sql) : quote(name),
    collate(collation),
    opclass && open(opclass),
    order === 'desc' && 'DESC',
    nulls && `NULLS ${nulls.toUpperCase()}`,
  );
}

function included({ include }: Index | Key): string | undefined {
  return include?.length ? `INCLUDE (${quoteAll(include)})` : undefined;
}

export function deferral(deferrable: Deferral | undefined): string | undefined {
  return deferrable && (deferrable === 'deferred' ? 'DEFERRABLE INITIALLY DEFERRED' : 'DEFERRABLE');
}

/** What follows the table's name in CREATE INDEX. Without `stored`, only what cannot be altered afterwards. */
export function indexClauses(index: Index, stored = true): string {
  const { method, columns, where, postgres = {} } = index;
  return words(
    method && `USING ${quote(method)}`,
    `(${columns.map(element).join(', ')})`,
    included(index),
    postgres.nullsNotDistinct && 'NULLS NOT DISTINCT',
    stored && words(withSettings(postgres.with), postgres.tablespace && `TABLESPACE ${quote(postgres.tablespace)}`),
    where && `WHERE ${open(where)}`,
  );
}

export function keyClauses({ kind, object: key }: SubjectOf<'primaryKey' | 'unique'>, stored = true): string {
  const { columns, postgres = {} } = key;
  return words(
    kind === 'unique' ? 'UNIQUE' : 'PRIMARY KEY',
    postgres.nullsNotDistinct && 'NULLS NOT DISTINCT',
    `(${words(columns.map(element).join(', '), postgres.withoutOverlaps && 'WITHOUT OVERLAPS')})`,
    included(key),
    stored &&
      words(withSettings(postgres.with), postgres.tablespace && `USING INDEX TABLESPACE ${quote(postgres.tablespace)}`),
    deferral(key.deferrable),
  );
}

/** SQL for all that the part is, but for its name and what can be altered in place. */
export function indexShape(part: Indexed): string {
  if (part.kind === 'exclusion') return `EXCLUDE ${open(part.object.sql)}`;
  return part.kind === 'index'
    ? words(part.object.unique && 'UNIQUE', indexClauses(part.object, false))
    : keyClauses(part, false);
}
