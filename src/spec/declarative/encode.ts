import { setKey } from '../yaml/value.ts';
import type { Data } from '../yaml/write-yaml.ts';
import type { Shape, Struct } from './shape.ts';

/** Marks a value that must be written in full, though a shorthand exists. */
export const IN_FULL = Symbol('in full');

type Source = Readonly<Record<string, unknown>> & { readonly [IN_FULL]?: true };

/** The reverse of `decode`: keys in the shape's order, with shorthands, and without what goes without saying. */
export function encode(value: unknown, shape: Shape): Data {
  switch (shape.kind) {
    case 'list': {
      const items = (value as readonly unknown[]).map((item) => encode(item, shape.of));
      return shape.bare === 'any' && items.length === 1 ? (items[0] as Data) : items;
    }
    case 'dictionary': {
      const result: Record<string, Data> = {};
      for (const [key, item] of Object.entries(value as Source)) setKey(result, key, encode(item, shape.of));
      return result;
    }
    case 'struct':
      return encodeStruct(value as Source, shape);
    default:
      return value as Data;
  }
}

function encodeStruct(source: Source, shape: Struct): Data {
  const result: Record<string, Data> = {};
  let count = 0;
  let last = '';
  shape.fields.forEach(({ shape: field, presence }, key) => {
    const value = source[key];
    if (value === undefined) return;
    if (value === false && field.kind === 'flag' && !field.keepsFalse) return;
    if (presence === 'listed' && (value as readonly unknown[]).length === 0) return;
    result[key] = encode(value, field);
    count++;
    last = key;
  });
  const only = count === 1 && !source[IN_FULL] ? result[last] : undefined;
  if (only === undefined) return result;
  return last === (Array.isArray(only) ? shape.shorthand?.list : shape.shorthand?.text) ? only : result;
}
