import { groupBy } from '../../../support/collections.ts';
import { exactName, nameValue } from '../../operation/identifiers.ts';
import type { RepeatedSpec, Scope } from '../../operation/spec.ts';
import { itemsOf, type Values } from '../../operation/values.ts';
import { isQuotedIdentifier } from '../../sql/identifiers.ts';
import type { ProviderName } from '../../../support/engines.ts';

/** How one value of the model is kept in a record of an operation. Reading gives undefined for what is absent. */
export interface Field<T, Read = T | undefined> {
  write(value: T, values: Values, scope: Scope): void;
  read(values: Values, scope: Scope, provider: ProviderName | undefined): Read;
}

/** A field that always reads as something. */
export interface Codec<T> extends Field<T, T> {
  /** For an object, what an alter may name. */
  readonly attributes?: readonly string[];
}

function scalar<T>(
  id: string,
  write: (value: T) => Values[string],
  read: (stored: string, provider: ProviderName | undefined) => T | undefined,
): Field<T> {
  return {
    write(value, values) {
      values[id] = write(value);
    },
    read(values, _scope, provider) {
      const stored = values[id] as string | undefined;
      return stored === undefined ? undefined : read(stored, provider);
    },
  };
}

const same = <T>(value: T): T => value;

/** A value that is stored as it is. Empty text and false are values too. */
export function plain<T extends string | number | boolean>(id: string): Field<T> {
  return scalar<T>(id, same, (stored) => stored as T);
}

/** SQL text. libgda saves an empty cell where it means none. */
export function sql(id: string): Field<string> {
  return scalar(id, same, (stored) => (stored.trim() === '' ? undefined : stored));
}

export function identifier(id: string): Field<string> {
  return scalar(id, nameValue, (stored, provider) => (stored === '' ? undefined : exactName(stored, provider)));
}

/** A name that may be quoted but never folds, as the collation `C` must not. */
export function label(id: string): Field<string> {
  return scalar(
    id,
    (value: string) => (isQuotedIdentifier(value) ? nameValue(value) : value),
    (stored) => (isQuotedIdentifier(stored) ? exactName(stored, undefined) : stored || undefined),
  );
}

/** A boolean for which false is the same as absent. */
export function flag(id: string): Field<boolean> {
  return scalar<boolean>(
    id,
    (value) => value || undefined,
    (stored) => (stored ? true : undefined),
  );
}

/** A word that the model has in lower case, and operations in upper case after `prefix`. */
export function keyword<T extends string>(id: string, prefix = ''): Field<T> {
  return scalar<T>(
    id,
    (value) => prefix + value.toUpperCase(),
    (stored) => (stored.startsWith(prefix) ? (stored.slice(prefix.length).toLowerCase() as T) : undefined),
  );
}

/** The same field, with what it reads passed through `map`. */
export function mapRead<T, From, To>(field: Field<T, From>, map: (value: From) => To): Field<T, To> {
  return { ...field, read: (values, scope, provider) => map(field.read(values, scope, provider)) };
}

export function orElse<T>(field: Field<T>, fallback: T): Codec<T> {
  return mapRead(field, (value) => value ?? fallback);
}

export function innerScope(scope: Scope, id: string): RepeatedSpec {
  return scope.stored.get(id) as RepeatedSpec;
}

/** A list, as the items of a sequence or the rows of an array. */
export function list<T>(id: string, item: Codec<T>): Codec<readonly T[]> {
  return {
    write(elements, values, scope) {
      if (elements.length === 0) return;
      const inner = innerScope(scope, id);
      values[id] = elements.map((element) => written(item, element, inner));
    },
    read: (values, scope, provider) =>
      itemsOf(values, id).map((one) => item.read(one, innerScope(scope, id), provider)),
  };
}

/** A list for which empty is the same as absent. */
export function optionalList<T>(id: string, item: Codec<T>): Field<readonly T[]> {
  return mapRead(list(id, item), (items) => (items.length > 0 ? items : undefined));
}

type Entries = Readonly<Record<string, string | readonly string[]>>;

/** A map, with a row for each entry. An entry that is a list takes a row for each item, or one row with no value. */
export function mapField(id: string, keyId: string, valueId: string, holdsLists: boolean): Field<Entries> {
  const rows = list(id, record<{ key: string; value?: string }>({ key: requiredText(keyId), value: plain(valueId) }));
  return {
    write(map, values, scope) {
      const entries = Object.entries(map).flatMap(([key, held]) => {
        const items = [held].flat();
        return items.length > 0 ? items.map((value) => ({ key, value })) : { key };
      });
      rows.write(entries, values, scope);
    },
    read(values, scope, provider) {
      const entries = [...groupBy(rows.read(values, scope, provider), ({ key }) => key)].map(([key, own]) => {
        const items = own.flatMap(({ value }) => value || []);
        return [key, holdsLists ? items : (items.at(-1) ?? '')] as const;
      });
      return entries.length > 0 ? Object.fromEntries(entries) : undefined;
    },
  };
}

export function written<T>(field: Field<T>, value: T, scope: Scope): Values {
  const values: Values = {};
  field.write(value, values, scope);
  return values;
}

/** A field for every key, so that a key added to the model does not compile until operations carry it. */
export type Fields<T> = { readonly [Key in keyof Required<T>]: Field<NonNullable<T[Key]>> };

export function record<T>(fields: Fields<T>): Codec<T> {
  const entries = Object.entries(fields) as [keyof T, Field<unknown>][];
  return {
    attributes: Object.keys(fields),
    write(object, values, scope) {
      for (const [key, field] of entries) if (object[key] !== undefined) field.write(object[key], values, scope);
    },
    read(values, scope, provider) {
      const object: Partial<Record<keyof T, unknown>> = {};
      for (const [key, field] of entries) {
        const value = field.read(values, scope, provider);
        if (value !== undefined) object[key] = value;
      }
      return object as T;
    },
  };
}

/** An inner object that is there only if the parameter `id` is. */
export function whenSet<T>(id: string, codec: Codec<T>): Field<T> {
  return {
    ...codec,
    read: (values, scope, provider) => (values[id] ? codec.read(values, scope, provider) : undefined),
  };
}

export const requiredName = (id: string): Codec<string> => orElse(identifier(id), '');
export const requiredText = (id: string): Codec<string> => orElse(plain<string>(id), '');
