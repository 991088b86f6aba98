import { memoized } from '../../support/collections.ts';
import { childOf, isList, isMapping, setKey, type YamlValue } from '../yaml/value.ts';
import { isBareItem, type Shape, type Struct, TRUE_WORDS } from './shape.ts';

/**
 * Gives text the type that its key asks for, and writes shorthands out. Validation is not its job: it makes what it
 * can of a wrong value, keeping every list item in its place, so that errors of meaning are found in the same run.
 */
export function decode(value: YamlValue | undefined, shape: Shape): unknown {
  switch (shape.kind) {
    case 'text':
      return typeof value === 'string' ? value : shape.form === 'cell' ? null : '';
    case 'flag':
      return isTrue(value) || (shape.keepsFalse ? false : undefined);
    case 'choice':
      return typeof value === 'string' ? choose(value, shape.values) : undefined;
    case 'list':
      if (isList(value)) return value.map((item) => decode(item, shape.of));
      return isBareItem(shape, value) ? [decode(value, shape.of)] : [];
    case 'dictionary': {
      const result: Record<string, unknown> = {};
      for (const [key, item] of isMapping(value) ? Object.entries(value) : [])
        setKey(result, key, decode(item, shape.of));
      return result;
    }
    case 'struct':
      return decodeStruct(value, shape);
  }
}

export function isTrue(value: YamlValue | undefined): boolean {
  return typeof value === 'string' && TRUE_WORDS.includes(value.toLowerCase());
}

function decodeStruct(value: YamlValue | undefined, shape: Struct): Record<string, unknown> {
  const result: Record<string, unknown> = {};
  if (isMapping(value)) {
    for (const key in value) {
      const field = shape.fields.get(key);
      const item = childOf(value, key);
      const decoded = field && item !== null ? decode(item, field.shape) : undefined;
      if (decoded !== undefined) result[key] = decoded;
    }
  } else if (value != null) {
    const key = isList(value) ? shape.shorthand?.list : shape.shorthand?.text;
    if (key !== undefined) return decodeStruct({ [key]: value }, shape);
  }
  for (const [key, field] of constantFields(shape)) result[key] ??= decode(undefined, field.shape);
  return result;
}

/** The keys that the model always has. */
const constantFields = memoized(({ fields }: Struct) =>
  [...fields].filter(([, { presence }]) => presence !== 'optional'),
);

/** `SET NULL`, `set_null` and `setNull` are all `set null`. */
function choose(word: string, values: readonly string[]): string | undefined {
  if (values.includes(word)) return word;
  const bare = (spelling: string): string => spelling.toLowerCase().replace(/[ _-]/g, '');
  return values.find((value) => bare(value) === bare(word));
}
