import type { Column, Table } from '../../core/schema/table.ts';
import { fold } from './syntax.ts';

/** What SQLite converts a value to on storing it. INTEGER and NUMERIC convert alike. */
export type Affinity = 'text' | 'numeric' | 'real' | 'none';

export const rowidNames = ['rowid', '_rowid_', 'oid'];

function spellings(types: Record<string, string>): Map<string, string> {
  return new Map(Object.entries(types).flatMap(([type, names]) => names.split(' ').map((name) => [name, type])));
}

/** SQLite accepts any type name, but would give these an affinity that turns '007' into 7, or they mean nothing to it. */
const translated = spellings({
  text: 'string gchararray GdaText',
  blob: 'binary GdaBinary GdaBlob',
  integer: 'gint guint gchar guchar GdaShort GdaUShort',
  bigint: 'gint64 guint64 glong gulong',
  boolean: 'gboolean',
  double: 'gdouble gfloat',
  numeric: 'GdaNumeric',
  date: 'GDate',
  time: 'GdaTime',
  timestamp: 'GdaTimestamp GDateTime',
});

const strictTranslated = spellings({
  text: 'date time timestamp timestamptz json uuid',
  integer: 'bigint boolean',
  real: 'double decimal',
});

/** Only the exact spelling is portable, so `STRING` still names a type of that name. */
export function nativeType(type: string, strict = false): string {
  const native = translated.get(type) ?? type;
  return strict ? (strictTranslated.get(fold(native)) ?? native) : native;
}

export function affinityOf({ type }: Column, table: Table): Affinity {
  if (/int/i.test(type)) return 'numeric';
  if (/char|clob|text/i.test(type)) return 'text';
  if (type === '' || /blob/i.test(type) || (table.sqlite?.strict && fold(type) === 'any')) return 'none';
  return /real|floa|doub/i.test(type) ? 'real' : 'numeric';
}

/** What `typeof` must say of every value that is not NULL, where SQLite enforces that. */
export function enforcedClass(column: Column, table: Table): string | undefined {
  if (rowidAlias(table) === column) return 'integer';
  const type = fold(column.type);
  if (!table.sqlite?.strict || type === 'any') return undefined;
  return type === 'int' ? 'integer' : type;
}

export function isInteger(type: string): boolean {
  return /^["'`[]?integer["'`\]]?$/i.test(type);
}

/** The column that is the rowid under another name. */
export function rowidAlias({ primaryKey, columns, sqlite }: Table): Column | undefined {
  const [part, ...others] = primaryKey?.columns ?? [];
  if (!part || others.length > 0 || part.order === 'desc' || sqlite?.withoutRowid) return undefined;
  return columns.find(({ name, type }) => name === part.name && isInteger(type));
}

/** A name that reaches the rowid, unless the table has none or columns hide them all. */
export function rowidName(table: Table): string | undefined {
  if (table.sqlite?.withoutRowid) return undefined;
  return rowidNames.find((name) => !table.columns.some((column) => fold(column.name) === name));
}

/** A plain primary key accepts NULL; the rowid's alias would make a number of it. */
export function rejectsNull(column: Column, table: Table): boolean {
  if (column.notNull || rowidAlias(table) === column) return true;
  const enforced = table.sqlite?.withoutRowid || table.sqlite?.strict;
  return Boolean(enforced) && isKeyed(column, table);
}

export function isKeyed(column: Column, { primaryKey }: Table): boolean {
  return primaryKey?.columns.some(({ name }) => name === column.name) ?? false;
}

/** Whether a spec leaves NOT NULL unsaid on a column of the primary key, as people do who take it to be implied. */
export function impliesNotNull(column: Column, table: Table): boolean {
  return column.notNull === undefined && !column.sqlite?.nullable && isKeyed(column, table);
}
