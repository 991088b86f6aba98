import { emptyTable, type Check, type Column, type Index, type Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { defaultOf, isRetyped } from '../model/columns.ts';
import { constantOf } from '../model/defaults.ts';
import { keyPartsSql } from '../render/constraints.ts';
import { namesIn, sameSql } from '../syntax.ts';
import { blobCapacity, parseType } from '../types.ts';

/** The parts of a table that differ from the live ones in a way that may be only spelling. */
export interface UncertainParts {
  readonly desired: Table;
  readonly live: Table;
  readonly columns: readonly Column[];
  readonly checks: readonly Check[];
  readonly indexes: readonly Index[];
}

export function findUncertainParts(desired: Table, live: Table): UncertainParts | undefined {
  const liveColumns = indexBy(live.columns, ({ name }) => name);
  const liveIndexes = indexBy(live.indexes, ({ name }) => name);
  const columns = desired.columns.filter((column) => isColumnUncertain(column, liveColumns.get(column.name)));
  const indexes = desired.indexes.filter((index) => isIndexUncertain(index, liveIndexes.get(index.name)));
  const checks = desired.checks.filter(({ name, sql }) => {
    const candidates = live.checks.filter((found) => name === undefined || name === found.name);
    return candidates.length > 0 && !candidates.some((found) => sameSql(found.sql, sql));
  });
  return columns.length + checks.length + indexes.length > 0 ? { desired, live, columns, checks, indexes } : undefined;
}

function isColumnUncertain(wanted: Column, found: Column | undefined): boolean {
  if (!found) return false;
  return (
    (isRetyped(found, wanted) && mayBeRespelled(wanted)) ||
    (bothDiffer(defaultOf(wanted), defaultOf(found)) && !hasPlainDefault(wanted)) ||
    bothDiffer(wanted.generated?.sql, found.generated?.sql) ||
    bothDiffer(wanted.check, found.check) ||
    (wanted.check !== undefined && found.type === 'json')
  );
}

function bothDiffer(a: string | undefined, b: string | undefined): boolean {
  return a !== undefined && b !== undefined && !sameSql(a, b);
}

/** Types that the server turns into others, or that trueup does not know. */
function mayBeRespelled(column: Column): boolean {
  const type = parseType(column.type);
  const sizedBlob = blobCapacity(type) !== undefined && type.size !== undefined;
  return sizedBlob || type.family === 'other' || type.family === 'year' || column.collation === 'binary';
}

/** Whether the server would print the default just as it is. */
function hasPlainDefault(column: Column): boolean {
  const { name, family } = parseType(column.type);
  const sql = defaultOf(column) ?? '';
  const value = constantOf(sql);
  if (value === undefined) return false;
  return family === 'integer' ? /^-?\d+$/.test(value) : name === 'varchar' && value !== sql && /^[ -~]*$/.test(value);
}

/** The server shortens, adds and drops prefixes, and hashes a unique key that is too long. */
function isIndexUncertain(wanted: Index, found: Index | undefined): boolean {
  if (!found || /^(?:fulltext|spatial|vector)$/.test(wanted.method ?? '')) return false;
  const shape = ({ columns }: Index): string => columns.map(({ name }) => name).join('\0');
  const hashed = wanted.method !== found.method && [wanted.method, found.method].includes('hash');
  return shape(wanted) === shape(found) && (hashed || keyPartsSql(wanted.columns) !== keyPartsSql(found.columns));
}

/** The smallest table that has the uncertain parts. Names that do not matter are left out, so that equal tables are asked once. */
export function probeTable(name: string, { desired, columns, checks, indexes }: UncertainParts): Table {
  const parts = indexes.flatMap((index) => index.columns);
  const needed = namesIn(
    ...columns.flatMap((column) => [defaultOf(column), column.generated?.sql, column.check]),
    ...[...checks, ...parts].map(({ sql }) => sql),
  );
  for (const part of parts) needed.add(part.name?.toLowerCase() ?? '');
  const probed = desired.columns.flatMap((column): Column[] => {
    if (columns.includes(column)) return [{ ...column, autoIncrement: false, comment: undefined, mysql: undefined }];
    return needed.has(column.name.toLowerCase()) ? [bareColumn(column)] : [];
  });
  const { collation, engine } = desired.mysql ?? {};
  return {
    ...emptyTable({ name }),
    // A server may insist on a primary key.
    columns: [...probed, { name, type: 'int' }],
    primaryKey: { columns: [{ name }] },
    checks: checks.map(({ sql }, place) => ({ name: `${name}_${place}`, sql })),
    indexes: indexes.map((index, place) => ({
      ...index,
      name: `${name}_${checks.length + place}`,
      comment: undefined,
    })),
    mysql: { collation, engine: indexes.length > 0 ? engine : undefined },
  };
}

/** A column that a probe has only because another part reads it. */
export function bareColumn({ name, type, collation, notNull }: Column): Column {
  return { name, type, collation, notNull };
}
