import type { EngineName } from '../../../support/engines.ts';
import type { ValueType } from '../../values/value-type.ts';

export interface BuiltInType {
  readonly name: string;
  readonly synonyms: readonly string[];
  readonly valueType: ValueType;
}

type TypeNames = Readonly<Partial<Record<ValueType, string>>>;

/** Types are parted by commas, and a type's synonyms follow it after bars. */
const typeNames: Readonly<Record<EngineName, TypeNames>> = {
  postgres: {
    boolean: 'boolean|bool',
    short: 'smallint|int2|smallserial',
    int: 'integer|int|int4|serial',
    uint: 'oid',
    int64: 'bigint|int8|bigserial',
    float: 'real|float4',
    double: 'double precision|float8|float',
    numeric: 'numeric|decimal',
    binary: 'bytea',
    date: 'date',
    time: 'time without time zone|time, time with time zone|timetz',
    timestamp: 'timestamp without time zone|timestamp, timestamp with time zone|timestamptz',
    point: 'point',
    string: `text, character varying|varchar, character|char|bpchar, name, uuid, json, jsonb, xml, interval, money, bit,
      bit varying|varbit, inet, cidr, macaddr, macaddr8, tsvector, tsquery, line, lseg, box, path, polygon, circle,
      int4range, int8range, numrange, tsrange, tstzrange, daterange`,
  },
  mysql: {
    boolean: 'boolean|bool',
    byte: 'tinyint',
    short: 'smallint, year',
    int: 'int|integer, mediumint',
    int64: 'bigint',
    float: 'float',
    double: 'double|double precision|real',
    numeric: 'decimal|numeric|dec|fixed',
    binary: `binary, varbinary, tinyblob, blob, mediumblob, longblob, bit, geometry, point, linestring, polygon,
      multipoint, multilinestring, multipolygon, geometrycollection`,
    date: 'date',
    time: 'time',
    timestamp: 'datetime, timestamp',
    string: 'char|character, varchar|character varying, tinytext, text, mediumtext, longtext, enum, set, json',
  },
  sqlite: {
    boolean: 'boolean|bool',
    int: 'integer|int|smallint|tinyint|mediumint',
    int64: 'bigint|int8',
    double: 'real|double|double precision|float',
    numeric: 'numeric|decimal',
    binary: 'blob',
    date: 'date',
    time: 'time',
    timestamp: 'timestamp|datetime',
    string: 'text|varchar|char|nvarchar|clob',
    any: 'any',
  },
};

export function builtInTypes(engine: EngineName): BuiltInType[] {
  return Object.entries(typeNames[engine]).flatMap(([valueType, list]) =>
    list.split(/,\s+/).map((entry) => {
      const [name = '', ...synonyms] = entry.split('|');
      return { name, synonyms, valueType: valueType as ValueType };
    }),
  );
}

export interface TypeFacts {
  /** Without its sizes. */
  readonly name: string;
  readonly valueType: ValueType;
  readonly sizes: readonly number[];
}

const unsignedTypes: Partial<Record<ValueType, ValueType>> = {
  byte: 'ubyte',
  short: 'ushort',
  int: 'uint',
  int64: 'uint64',
};

/** Gives a reader of the SQL text of types. One that is not built in is read as a string. */
export function typeReader(engine: EngineName): (type: string) => TypeFacts {
  const valueTypes = new Map(
    builtInTypes(engine).flatMap(({ name, synonyms, valueType }) =>
      [name, ...synonyms].map((each) => [each, valueType] as const),
    ),
  );
  return (type) => {
    const name = type.replace(/\s*\(.*\)/s, '').trim();
    const [, base = '', unsigned] = /^(.*?)( unsigned)?(?: zerofill)?$/s.exec(name.toLowerCase()) ?? [];
    const found = valueTypes.get(base) ?? (base === '' ? 'any' : 'string');
    const valueType = /^tinyint\(1\)/i.test(type) ? 'boolean' : (unsigned && unsignedTypes[found]) || found;
    return { name, valueType, sizes: /\(([\d, ]+)\)/.exec(type)?.[1]?.split(',').map(Number) ?? [] };
  };
}
