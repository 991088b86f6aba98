import pg from 'pg';
import { narrowInteger } from '../../../core/connection/driver.ts';

type Parser = (text: string) => unknown;

const builtIn = pg.types.getTypeParser as (oid: number) => Parser;
const textArray = builtIn(1009);

function integers(item: unknown): unknown {
  return Array.isArray(item) ? item.map(integers) : typeof item === 'string' ? narrowInteger(item) : item;
}

export const parseBytea = builtIn(17) as (text: string) => Buffer;

function each(oids: readonly number[], parser: Parser): [number, Parser][] {
  return oids.map((oid) => [oid, parser]);
}

/** By type OID. A table of our own, since an application may change the package's global one. */
const parsers = new Map<number, Parser>([
  [16, (text) => text === 't'],
  [17, parseBytea],
  [20, narrowInteger],
  // int2, int4, oid, float4, float8
  ...each([21, 23, 26, 700, 701], Number),
  // json, jsonb
  ...each([114, 3802], (text) => JSON.parse(text) as unknown),
  // Arrays of "char", name, text, bpchar and varchar
  ...each([1002, 1003, 1009, 1014, 1015], textArray),
  // Arrays of int2, int4, int8 and oid
  ...each([1005, 1007, 1016, 1028], (text) => integers(textArray(text))),
  [1000, builtIn(1000)],
]);

/** The conversions that `Session.query` promises. */
export const rawTypes: pg.CustomTypesConfig = { getTypeParser: (oid: number) => parsers.get(oid) ?? String };
