import {
  emptyTable,
  type Check,
  type Column,
  type ForeignKey,
  type Index,
  type Key,
  type KeyPart,
  type Table,
} from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { TrueupError } from '../../../support/errors.ts';
import { statedAction } from '../catalog/constraints.ts';
import { storedComment } from '../model/collations.ts';
import { named } from '../model/columns.ts';
import { keyAsIndex } from '../model/indexes.ts';
import { partsOf } from './unsupported.ts';
import { sparse } from '../model/sparse.ts';
import { discardsForeignKeys } from '../model/table-options.ts';
import { expression, resolveColumn } from './columns.ts';
import type { Scope } from './scope.ts';
import { resolveOptions } from './table-options.ts';

/** Gives the primary key of a table of the spec. */
type KeyFinder = (table: string) => Key | undefined;

export function resolveTable(given: Table, scope: Scope, primaryKeyOf: KeyFinder): Table {
  const indexes = given.indexes.map((index) => ({
    ...index,
    columns: index.columns.map((part) => asColumnPart(part, given.columns)),
  }));
  const spec = expandSerials({ ...given, indexes });
  for (const subject of [{ kind: 'table', object: spec } as const, ...partsOf(spec)]) scope.admit(subject);
  const naming = scope.naming(spec);
  const live = scope.liveTable(naming);
  const systemVersioning = spec.mysql?.systemVersioning ?? live?.mysql?.systemVersioning;
  const mysql = resolveOptions({ ...spec.mysql, systemVersioning }, scope);
  const key = new Set(spec.primaryKey?.columns.map(({ name }) => name));
  const home = { table: spec.name, encoding: { charset: mysql.charset, collation: mysql.collation }, key };
  const columns = spec.columns.map((column) => resolveColumn(column, home, scope));
  const columnChecks = scope.has.columnChecks
    ? []
    : spec.columns.flatMap(({ check }) => (check ? [{ sql: check }] : []));
  const keyOf = ({ columns: parts, comment, mysql: options }: Key): Key =>
    sparse({ columns: resolveParts(parts, columns, scope), comment: storedComment(comment), mysql: options });
  const namedUniques = spec.uniques.filter(({ name }) => name !== undefined).map(keyAsIndex);
  const table = sparse<Table>({
    ...emptyTable(naming),
    renamedFrom: naming.renamedFrom,
    comment: storedComment(spec.comment),
    dependsOn: spec.dependsOn,
    rows: spec.rows,
    columns: withCaseChanges(withVersioning(columns, spec, live), live),
    primaryKey: spec.primaryKey && keyOf(spec.primaryKey),
    // These become indexes once they have names.
    uniques: spec.uniques.filter(({ name }) => name === undefined).map(keyOf),
    indexes: [...namedUniques, ...spec.indexes].map((index) => resolveIndex(index, columns, scope)),
    checks: [...columnChecks, ...spec.checks].map(({ name, sql, mysql: options }: Check) =>
      sparse({ name, sql: expression(sql), mysql: options }),
    ),
    foreignKeys: spec.foreignKeys.map((foreignKey) => resolveForeignKey(foreignKey, spec, scope, primaryKeyOf)),
    mysql,
  });
  refuseImpossible(table);
  return table;
}

/** SERIAL stands for a unique BIGINT UNSIGNED with AUTO_INCREMENT. */
function expandSerials(table: Table): Table {
  const serials = table.columns.filter(({ type }) => /^\s*serial\s*$/i.test(type));
  if (serials.length === 0) return table;
  const unkeyed = serials.filter(
    ({ name }) => !table.uniques.some(({ columns }) => columns.length === 1 && columns[0]?.name === name),
  );
  return {
    ...table,
    columns: table.columns.map((column) =>
      serials.includes(column) ? { ...column, type: 'bigint unsigned', autoIncrement: true } : column,
    ),
    uniques: [...table.uniques, ...unkeyed.map(({ name }) => ({ columns: [{ name }] }))],
  };
}

/** The server ignores the case of columns' names, so a name in another case is the same column, to be renamed. */
function withCaseChanges(columns: Column[], live: Table | undefined): Column[] {
  if (!live || columns.every(({ name }, index) => name === live.columns[index]?.name)) return columns;
  const present = indexBy(live.columns, ({ name }) => name.toLowerCase());
  const spelling = (name: string | undefined): string | undefined => present.get(name?.toLowerCase() ?? '')?.name;
  return columns.map((column) => {
    const own = spelling(column.name);
    const renamedFrom = own !== undefined && own !== column.name ? own : spelling(column.renamedFrom);
    return renamedFrom === undefined ? column : { ...column, renamedFrom };
  });
}

/** A spec that is silent on the table's versioning is silent on its columns' too. Without versioning, theirs is void. */
function withVersioning(columns: Column[], { mysql }: Table, live: Table | undefined): Column[] {
  if (mysql?.systemVersioning) return columns;
  const kept = mysql?.systemVersioning === undefined && live?.mysql?.systemVersioning ? live.columns : undefined;
  return columns.map((column) => {
    const { name, renamedFrom, mysql: { unversioned: stated } = {} } = column;
    const old = kept && (named(kept, name) ?? named(kept, renamedFrom));
    const unversioned = kept && (stated ?? old?.mysql?.unversioned);
    return unversioned === stated ? column : sparse({ ...column, mysql: { ...column.mysql, unversioned } });
  });
}

function resolveParts(parts: readonly KeyPart[], columns: readonly Column[], { has }: Scope): KeyPart[] {
  const isWhole = (name: string | undefined, length: number): boolean =>
    /^(?:var)?(?:char|binary)\((\d+)\)/.exec(named(columns, name)?.type ?? '')?.[1] === String(length);
  return parts.map(({ name, sql, length, order }) =>
    // Older servers take DESC and ignore it.
    sparse({
      name,
      sql: sql && expression(sql),
      length: length && !isWhole(name, length) ? length : undefined,
      order: order === 'desc' && has.descendingIndexes ? order : undefined,
    }),
  );
}

/** An expression that is only a column, or a prefix of one as MySQL writes it: `title(20)`. */
function asColumnPart(part: KeyPart, columns: readonly Column[]): KeyPart {
  const [, bare, quoted = bare, length] =
    /^\s*(?:([\w$]+)|`([^`]+)`)\s*(?:\(\s*(\d+)\s*\))?\s*$/.exec(part.sql ?? '') ?? [];
  const column =
    quoted === undefined ? undefined : columns.find(({ name }) => name.toLowerCase() === quoted.toLowerCase());
  return column ? { name: column.name, length: Number(length) || part.length, order: part.order } : part;
}

function resolveIndex(
  { name, renamedFrom, columns, unique, method, comment, mysql }: Index,
  all: readonly Column[],
  scope: Scope,
): Index {
  const parts = resolveParts(columns, all, scope);
  return sparse({
    name,
    renamedFrom,
    columns: parts,
    unique,
    method: method === 'rtree' ? 'spatial' : method,
    comment: storedComment(comment),
    mysql: mysql?.options ? { ...mysql, options: inLowerCase(mysql.options) } : mysql,
  });
}

function inLowerCase(options: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(Object.entries(options).map(([name, value]) => [name.toLowerCase(), value.toLowerCase()]));
}

function resolveForeignKey(key: ForeignKey, table: Table, scope: Scope, primaryKeyOf: KeyFinder): ForeignKey {
  const schema = key.references.schema === scope.database ? undefined : key.references.schema;
  const implied = schema === undefined ? primaryKeyOf(key.references.table) : undefined;
  const columns = key.references.columns ?? implied?.columns.flatMap(({ name }) => name ?? []);
  if (!columns) {
    throw new TrueupError(
      'no-referenced-key',
      `A foreign key of ${table.name} refers to ${key.references.table}, whose primary key is not in the spec.`,
      {
        hint: 'List the columns that it refers to.',
      },
    );
  }
  return sparse({
    name: key.name,
    columns: key.columns,
    references: sparse({ schema, table: scope.relation(key.references.table), columns }),
    onDelete: statedAction(key.onDelete, scope.has),
    onUpdate: statedAction(key.onUpdate, scope.has),
  });
}

/** What the server would reject midway through an apply, or take and not keep. */
function refuseImpossible({ name, columns, primaryKey, uniques, indexes, foreignKeys, mysql }: Table): void {
  const { engine = '', partitionBy } = mysql ?? {};
  const refuse = (problem: string, hint: string): never => {
    throw new TrueupError('invalid-definition', `The table ${name} ${problem}.`, { hint });
  };
  if (foreignKeys.length > 0 && discardsForeignKeys(engine))
    refuse(`has foreign keys, which the ${engine} engine discards`, 'Use InnoDB, or remove them.');
  if (foreignKeys.length > 0 && partitionBy) refuse('has both foreign keys and partitions', 'Remove one or the other.');
  const counter = columns.find((column) => column.autoIncrement)?.name;
  const leaders = [
    ...[primaryKey, ...uniques, ...indexes].map((key) => key?.columns[0]?.name),
    ...foreignKeys.map((key) => key.columns[0]),
  ];
  if (counter !== undefined && engine === 'InnoDB' && !leaders.includes(counter)) {
    refuse(
      `has no index that starts with its auto-increment column ${counter}`,
      'Make it the primary key, or index it.',
    );
  }
}
