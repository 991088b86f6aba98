import { nameKey } from '../core/schema/common.ts';
import { identify, identifyPart, type Identity } from '../core/schema/identity.ts';
import type { Domain, Enum, View } from '../core/schema/objects.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { Column, Index, Key, KeyPart, Table } from '../core/schema/table.ts';
import { sameTokens } from '../core/sql/compare.ts';
import { dialectOf, type SqlDialect } from '../core/sql/dialect.ts';
import { indexBy } from '../support/collections.ts';
import { hazard, type Hazard } from './hazard.ts';
import type { ClientRules, PlanContext, Sides } from './rule.ts';
import { lostViewColumns } from './view-columns.ts';

/** A primary key, a unique constraint or a unique index. */
type UniqueKey = Key & Pick<Index, 'where'> & { readonly kind: string };

/**
 * The changes to objects that stay, after which a statement that worked fails or means something else. They are the
 * same on every engine, and may depend on more than one object, so they come from the two schemas and not from a rule.
 */
export function clientHazards(context: PlanContext, rules: ClientRules): Hazard[] {
  const { live, desired } = context.schemas;
  const dialect = dialectOf(context.catalog.server.provider);
  const changed = new Set(
    [...context.changes.values()].map((change) => {
      const { schema, table, name } = (change.to ?? change.from).identity;
      return nameKey({ schema, name: table ?? name });
    }),
  );
  const pairs = <T extends Table | View | Enum | Domain>(of: (schema: Schema) => readonly T[]): [T, T][] => {
    const before = indexBy(of(live), nameKey);
    return of(desired).flatMap((to): [T, T][] => {
      const from = changed.has(nameKey(to)) && before.get(nameKey(to));
      return from ? [[from, to]] : [];
    });
  };
  return [
    ...pairs(({ tables }) => tables).flatMap(([from, to]) => tableHazards(from, to, context.schemas, rules, dialect)),
    ...pairs(({ views }) => views).flatMap(([from, to]) => viewHazards(from, to, dialect)),
    ...pairs(({ enums }) => enums).flatMap(([from, to]) => labelHazards(identify('enum', to), from.values, to.values)),
    ...pairs(({ domains }) => domains).flatMap(([from, to]) => domainHazards(from, to)),
    ...(rules.hazards?.(context) ?? []),
  ];
}

export function tableHazards(
  from: Table,
  to: Table,
  schemas: Sides,
  rules: ClientRules,
  dialect: SqlDialect,
): Hazard[] {
  return [...columnHazards(from, to, schemas, rules), ...keyHazards(from, to, dialect)];
}

/** For the labels of an enum, or of a column whose type lists its own. */
export function labelHazards(identity: Identity, from: readonly string[], to: readonly string[]): Hazard[] {
  const lost = from.filter((label) => !to.includes(label));
  return breaking(identity, lost.length > 0 && `writes of ${lost.map((label) => `'${label}'`).join(', ')} fail`);
}

function breaking(identity: Identity, reason: string | false | undefined): Hazard[] {
  return reason ? [hazard('breaks-clients', identity, reason)] : [];
}

function columnHazards(from: Table, to: Table, schemas: Sides, rules: ClientRules): Hazard[] {
  const before = indexBy(from.columns, ({ name }) => name.toLowerCase());
  const isFilled = (column: Column, table: Table, schema: Schema): boolean =>
    hasDefault(column) || Boolean(column.autoIncrement ?? column.generated) || rules.fillsItself(column, table, schema);
  const harmOf = (old: Column | undefined, column: Column): string | false => {
    const isRequired = Boolean(column.notNull) && !isFilled(column, to, schemas.desired);
    if (!old) return isRequired && 'inserts that leave out the new column fail';
    if (column.generated) return !old.generated && 'writes to it fail once it is generated';
    if (column.using !== undefined) return 'clients that expect the old values misread and miswrite the converted ones';
    if (isFilled(old, from, schemas.live) && !isFilled(column, to, schemas.desired))
      return `inserts that leave it out ${isRequired ? 'fail' : 'store NULL'} once it has no default`;
    // With a default and no NULL to fill, nothing shows that any client writes NULL.
    const isTightened = Boolean(column.notNull) && !old.notNull && (isRequired || column.backfill !== undefined);
    return isTightened && 'writes that leave it NULL fail';
  };
  return to.columns.flatMap((column) =>
    breaking(identifyPart('column', to, column.name), harmOf(before.get(column.name.toLowerCase()), column)),
  );
}

function hasDefault({ default: value }: Pick<Column, 'default'>): boolean {
  return value !== undefined && !('sql' in value && value.sql.toUpperCase() === 'NULL');
}

/** An upsert finds its row by the key's columns, so an equal key of another kind or name serves as well. */
function keyHazards(from: Table, to: Table, dialect: SqlDialect): Hazard[] {
  const sameText = (a = '', b = ''): boolean => sameTokens(a, b, dialect);
  const samePart = (a: KeyPart, b: KeyPart): boolean =>
    a.name?.toLowerCase() === b.name?.toLowerCase() && sameText(a.sql, b.sql);
  const serves = (key: UniqueKey, old: UniqueKey): boolean =>
    (!key.deferrable || old.deferrable !== undefined) &&
    (key.where === undefined || sameText(key.where, old.where)) &&
    key.columns.length === old.columns.length &&
    key.columns.every((part) => old.columns.some((other) => samePart(part, other)));
  const staying = new Set(to.columns.map(({ name }) => name.toLowerCase()));
  // A column that is dropped has a hazard of its own.
  const keepsColumns = ({ columns }: UniqueKey): boolean =>
    columns.every(({ name }) => name === undefined || staying.has(name.toLowerCase()));
  const keys = uniqueKeysOf(to);
  return uniqueKeysOf(from)
    .filter((old) => keepsColumns(old) && !keys.some((key) => serves(key, old)))
    .flatMap(({ kind, name, columns }) => {
      const parts = columns.map((part) => part.name ?? part.sql).join(', ');
      const identity = name === undefined ? identify('table', to) : identifyPart(kind, to, name);
      return breaking(identity, `upserts that rely on the unique key (${parts}) fail or add duplicates`);
    });
}

function uniqueKeysOf({ primaryKey, uniques, indexes }: Table): UniqueKey[] {
  return [
    ...(primaryKey ? [{ ...primaryKey, kind: 'primaryKey' }] : []),
    ...uniques.map((key) => ({ ...key, kind: 'unique' })),
    ...indexes.flatMap((index) => (index.unique ? { ...index, kind: 'index' } : [])),
  ];
}

function viewHazards(from: View, to: View, dialect: SqlDialect): Hazard[] {
  const lost = lostViewColumns(from, to, dialect);
  return breaking(identify('view', to), lost.length > 0 && `queries that read ${lost.join(', ')} fail`);
}

function domainHazards(from: Domain, to: Domain): Hazard[] {
  const losesDefault = hasDefault(from) && !hasDefault(to) && 'inserts that rely on its default fail or store NULL';
  const isTightened = to.notNull && !from.notNull && !hasDefault(to);
  return breaking(identify('domain', to), losesDefault || (isTightened && 'writes that leave it NULL fail'));
}
