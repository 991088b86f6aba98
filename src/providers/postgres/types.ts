import type { QualifiedName } from '../../core/schema/common.ts';
import type { Column } from '../../core/schema/table.ts';
import { closingParenthesis, isName, type Token } from '../../core/sql/token.ts';
import { endOfName, nameOfParts, partsOfName, qualified, spanned, tokensOf } from './syntax.ts';

/** A type, read. A built-in one has a `builtin` name, in the short spelling that specs are written in. */
export interface SqlType {
  readonly builtin?: string;
  readonly custom?: QualifiedName;
  readonly modifiers: readonly string[];
  /** Of an interval, such as `day to second`. */
  readonly fields?: string;
  readonly array: boolean;
}

/** What is stored as a type: a column, an attribute or a domain. */
export type Typed = Pick<Column, 'type' | 'collation'>;

/** How names that a spec leaves unqualified are found. */
export interface TypeScope {
  readonly defaultSchema?: string;
  /** Where a type of this name is, if the spec or the search path has one: `{}` for the default schema. */
  find?(name: string): { readonly schema?: string } | undefined;
}

const spellings: Readonly<Record<string, string>> = {
  smallint: 'int2',
  integer: 'int,int4',
  bigint: 'int8',
  smallserial: 'serial2',
  serial: 'serial4',
  bigserial: 'serial8',
  numeric: 'decimal,dec',
  real: 'float4',
  'double precision': 'float8,float',
  boolean: 'bool',
  varchar: 'character varying,char varying,national character varying,national char varying,nchar varying',
  char: 'character,national character,national char,nchar',
  varbit: 'bit varying',
  timestamp: 'timestamp without time zone',
  timestamptz: 'timestamp with time zone',
  time: 'time without time zone',
  timetz: 'time with time zone',
};

const otherBuiltins = `text bpchar name bytea bit date interval json jsonb jsonpath uuid xml money inet cidr macaddr
  macaddr8 point line lseg box path polygon circle tsvector tsquery oid regclass pg_lsn int4range int8range numrange
  tsrange tstzrange daterange record void trigger`;

/** Names that mean a type only where the database has none of that name. */
const portable: Readonly<Record<string, string>> = {
  text: 'string,gchararray,gdatext',
  'double precision': 'double,gdouble',
  real: 'gfloat',
  bytea: 'binary,blob,gdabinary,gdablob',
  boolean: 'gboolean',
  smallint: 'gchar,guchar,gshort,gdashort',
  integer: 'gint,gushort,gdaushort',
  bigint: 'guint,gint64,glong,int64',
  numeric: 'gdanumeric,guint64,gulong',
  date: 'gdate',
  time: 'gdatime',
  timestamp: 'gdatimestamp,gdatetime,datetime',
  point: 'gdageometricpoint',
};

function inverted(table: Readonly<Record<string, string>>): [string, string][] {
  return Object.entries(table).flatMap(([name, list]) => list.split(',').map((one): [string, string] => [one, name]));
}

const builtins = new Map([
  ...[...Object.keys(spellings), ...otherBuiltins.split(/\s+/)].map((name) => [name, name] as const),
  ...inverted(spellings),
]);
const portables = new Map(inverted(portable));
const intervalFields = /^interval ((?:year|month|day|hour|minute|second)(?: to (?:month|hour|minute|second))?)$/;

export const serialTypes: ReadonlyMap<string, string> = new Map([
  ['smallserial', 'smallint'],
  ['serial', 'integer'],
  ['bigserial', 'bigint'],
]);

/** The largest value of each integer type. */
export const integerLimits: ReadonlyMap<string, bigint> = new Map([
  ['smallint', 2n ** 15n - 1n],
  ['integer', 2n ** 31n - 1n],
  ['bigint', 2n ** 63n - 1n],
]);

export function isNumber({ builtin = '' }: SqlType): boolean {
  return integerLimits.has(builtin) || /^(numeric|real|double precision)$/.test(builtin);
}

export function isText({ builtin = '', custom }: SqlType): boolean {
  return /^(text|varchar|char|bpchar|name)$/.test(builtin) || custom?.name === 'citext';
}

/** Undefined unless the tokens are one whole type. */
export function parseType(sql: string, tokens: readonly Token[], scope: TypeScope = {}): SqlType | undefined {
  const arrayAt = tokens.findIndex(({ keyword }) => keyword === '[' || keyword === 'ARRAY');
  const array = arrayAt > 0;
  let name = array ? tokens.slice(0, arrayAt) : tokens;
  let modifiers: string[] = [];
  const opening = name.findIndex(({ keyword }) => keyword === '(');
  if (opening > 0) {
    const closing = closingParenthesis(name, opening);
    if (closing < 0) return undefined;
    modifiers = spanned(sql, name.slice(opening + 1, closing)).split(/\s*,\s*/);
    name = [...name.slice(0, opening), ...name.slice(closing + 1)];
  }
  if (name[0]?.value === 'pg_catalog' && name[1]?.keyword === '.') name = name.slice(2);
  if (!isName(name[0])) return undefined;

  const phrase = name.map(({ value }) => value).join(' ');
  const fields = intervalFields.exec(phrase)?.[1];
  if (fields) return { builtin: 'interval', fields, modifiers, array };
  // In quotes, these two are other types.
  if (name[0]?.kind === 'quoted' && /^(char|bit)$/.test(phrase)) return { builtin: `"${phrase}"`, modifiers, array };
  const found = name.length === 1 ? scope.find?.(phrase) : undefined;
  const quotedAlias = name[0]?.kind === 'quoted' && found;
  const builtin =
    (quotedAlias ? undefined : builtins.get(phrase)) ?? (found || !scope.find ? undefined : portables.get(phrase));
  if (builtin) return builtinType(phrase, builtin, modifiers, array);
  // The catalog's own name for an array, such as `_text`.
  const element = phrase.startsWith('_') && !found && scope.find ? builtins.get(phrase.slice(1)) : undefined;
  if (element) return builtinType(phrase.slice(1), element, modifiers, true);
  if (endOfName(name, 0) !== name.length) return undefined;
  const parts = [...(found?.schema === undefined ? [] : [found.schema]), ...partsOfName(name)];
  // A type that a built-in one hides can be reached only through its schema.
  const custom = nameOfParts(parts, builtins.has(parts.at(-1) ?? '') ? undefined : scope.defaultSchema);
  return { custom, modifiers, array };
}

function builtinType(phrase: string, builtin: string, modifiers: string[], array: boolean): SqlType {
  const [size] = modifiers;
  if (size === undefined) return { builtin, modifiers: builtin === 'char' || builtin === 'bit' ? ['1'] : [], array };
  if (phrase === 'float') return { builtin: Number(size) <= 24 ? 'real' : builtin, modifiers: [], array };
  if (builtin === 'text' && phrase !== 'text') return { builtin: 'varchar', modifiers, array };
  if (builtin === 'bytea') return { builtin, modifiers: [], array };
  if (builtin === 'numeric') return { builtin, modifiers: [size, modifiers[1] ?? '0'], array };
  return { builtin: builtin === 'bpchar' ? 'char' : builtin, modifiers, array };
}

export function writeType({ builtin, custom, modifiers, fields, array }: SqlType): string {
  // Quotes keep a type of the user's from being taken for a portable one.
  const isPortable = custom && custom.schema === undefined && portables.has(custom.name);
  const name = isPortable ? `"${custom.name}"` : custom ? qualified(custom) : fields ? `${builtin} ${fields}` : builtin;
  return `${name}${modifiers.length > 0 ? `(${modifiers.join(',')})` : ''}${array ? '[]' : ''}`;
}

/** A function that gives each type its one spelling, and remembers. What it cannot read stays as it is. */
export function typeSpeller(scope: TypeScope = {}): (sql: string) => string {
  const known = new Map<string, string>();
  return (sql) => {
    let spelled = known.get(sql);
    if (spelled === undefined) {
      const type = parseType(sql, tokensOf(sql), scope);
      known.set(sql, (spelled = type ? writeType(type) : sql.trim()));
    }
    return spelled;
  };
}

const read = new Map<string, SqlType>();

/** Of a type that already has its one spelling. */
export function readType(sql: string): SqlType {
  let type = read.get(sql);
  if (!type)
    read.set(sql, (type = parseType(sql, tokensOf(sql)) ?? { custom: { name: sql }, modifiers: [], array: false }));
  return type;
}

/** A routine's argument keeps no length or precision. */
export function argumentType(type: SqlType): string {
  const builtin = type.builtin === 'bpchar' ? 'char' : type.builtin === '"bit"' ? 'bit' : type.builtin;
  return writeType({ ...type, builtin, modifiers: [], fields: undefined });
}

/** The type with no limit on length or precision. */
export function unlimited(type: SqlType): SqlType {
  const builtin = type.builtin === 'char' ? 'bpchar' : type.builtin === 'bit' ? '"bit"' : type.builtin;
  return { ...type, builtin, modifiers: [], fields: undefined };
}

/** As the server names the type in a cast of a literal. */
export function serverSpelling(type: SqlType): string {
  const plain = unlimited(type);
  const long = /^(var|time)/.test(plain.builtin ?? '') ? spellings[plain.builtin ?? '']?.split(',')[0] : undefined;
  return writeType({ ...plain, builtin: long ?? plain.builtin });
}
