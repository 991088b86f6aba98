import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { TableExtras } from '../../../core/schema/operations/table-extras.ts';
import type { Table } from '../../../core/schema/table.ts';
import { isOwn } from '../model/inheritance.ts';
import { isPartition, partsOf } from '../model/parts.ts';
import { open, qualified, quote, readName, words } from '../syntax.ts';
import { columnDefinition, defaultClause, finishColumn } from './columns.ts';
import {
  constraintDefinition,
  constraintRenderer,
  finishConstraint,
  indexRenderer,
  isNotValid,
} from './constraints.ts';
import {
  alterTable,
  annotation,
  drop,
  finishing,
  storageChange,
  storageClauses,
  type RenderOptions,
  type Piece,
  type Renderer,
} from './pieces.ts';

const sqlName = (sql: string): string => qualified(readName(sql));

export function createTable(subject: SubjectOf<'table'>, how: RenderOptions, extras?: TableExtras): Piece[] {
  const { object: table } = subject;
  const { partitionOf, partitionBound, partitionBy, inherits, unlogged } = table.postgres ?? {};
  const columns = table.columns.map((object) => ({ kind: 'column', table, object }) as const);
  const constraints = partsOf(table).filter((part) => part.kind !== 'index');
  // In CREATE TABLE the server ignores NOT VALID, and makes one key of two that are alike.
  const seen = new Set<string>();
  const later = constraints.filter((one) => {
    if (one.kind === 'check' || one.kind === 'foreignKey') return isNotValid(one);
    const likeness = one.kind === 'exclusion' ? one.object.sql : JSON.stringify(one.object.columns);
    return seen.size === seen.add(likeness).size;
  });
  const inline = constraints.filter((one) => !later.includes(one));
  const elements = [
    ...(isPartition(table)
      ? table.columns.map((column) =>
          words(quote(column.name), 'WITH OPTIONS', column.notNull ? 'NOT NULL' : 'NULL', defaultClause(column)),
        )
      : columns.filter(({ object }) => isOwn(object)).map((column) => columnDefinition(column, how))),
    ...(extras?.like ?? []).map((like) => words('LIKE', qualified(like.table), like.defaults && 'INCLUDING DEFAULTS')),
    ...inline.map(constraintDefinition),
    ...(extras?.constraints ?? []).map(open),
  ];
  const statement = words(
    'CREATE',
    how.temporary ? 'TEMPORARY' : unlogged && 'UNLOGGED',
    'TABLE',
    how.ifNotExists && 'IF NOT EXISTS',
    qualified(table),
    partitionOf && `PARTITION OF ${sqlName(partitionOf)}`,
    elements.length > 0 ? `(\n  ${elements.join(',\n  ')}\n)` : !partitionOf && '()',
    partitionOf && open(partitionBound ?? 'DEFAULT'),
    inherits?.length ? `INHERITS (${inherits.map(sqlName).join(', ')})` : undefined,
    partitionBy && `PARTITION BY ${open(partitionBy)}`,
    storageClauses(table.postgres),
  );
  return [
    statement,
    ...finishing(tableRenderer, subject, how, ['ofType', 'rowSecurity', 'forceRowSecurity', 'replicaIdentity']),
    ...columns.flatMap((column) => finishColumn(column, how)),
    ...inline.flatMap((constraint) => finishConstraint(constraint, how)),
    ...later.flatMap((constraint) => constraintRenderer.create(constraint, { server: how.server })),
    ...table.indexes.flatMap((object) => indexRenderer.create({ kind: 'index', table, object }, how)),
  ];
}

function changeClause({ postgres = {} }: Table, attribute: string): string | undefined {
  switch (attribute) {
    case 'postgres.unlogged':
      return postgres.unlogged ? 'SET UNLOGGED' : 'SET LOGGED';
    case 'postgres.rowSecurity':
      return `${postgres.rowSecurity ? 'ENABLE' : 'DISABLE'} ROW LEVEL SECURITY`;
    case 'postgres.forceRowSecurity':
      return `${postgres.forceRowSecurity ? 'FORCE' : 'NO FORCE'} ROW LEVEL SECURITY`;
    case 'postgres.replicaIdentity':
      return `REPLICA IDENTITY ${postgres.replicaIdentity?.toUpperCase() ?? 'DEFAULT'}`;
    case 'postgres.ofType':
      return postgres.ofType ? `OF ${sqlName(postgres.ofType)}` : 'NOT OF';
    default:
      return storageChange(postgres, attribute);
  }
}

export const tableRenderer: Renderer<SubjectOf<'table'>> = {
  create: createTable,
  alter({ object: table }, attribute, _how, attributes) {
    const { partitionOf, partitionBound = 'DEFAULT' } = table.postgres ?? {};
    if (attribute === 'postgres.partitionBound' && attributes.includes('postgres.partitionOf')) return [];
    if (attribute === 'postgres.partitionOf' && partitionOf) {
      return [`ALTER TABLE ${sqlName(partitionOf)} ATTACH PARTITION ${qualified(table)} ${open(partitionBound)}`];
    }
    const clause = changeClause(table, attribute);
    return clause ? [alterTable(table, clause)] : annotation(`TABLE ${qualified(table)}`, table, attribute);
  },
  drop: ({ object }, how) => [drop('TABLE', qualified(object), how)],
  rename: ({ object }, newName) => [`ALTER TABLE ${qualified(object)} RENAME TO ${quote(newName)}`],
};
