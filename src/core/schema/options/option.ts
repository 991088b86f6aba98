import type { Kind } from '../kinds.ts';

/** One engine-specific key. Spec validation, YAML, editor completion and operations are all derived from this. */
export type Option = {
  /** One sentence, for editors and the reference. */
  readonly about: string;
  /** The id of the libgda parameter or array column that holds it, such as `TABLE_ENGINE`, if there is one. */
  readonly parameter?: string;
} & (
  | { readonly type: 'text' | 'boolean' | 'list' | 'map' }
  /** The values are in lower case; a spec may use any. */
  | { readonly type: 'choice'; readonly values: readonly string[] }
);

export type OptionOwner =
  Kind | 'spec' | 'column' | 'key' | 'check' | 'foreignKey' | 'exclusion' | 'index' | 'viewColumn';

export type OptionTable = Readonly<Partial<Record<OptionOwner, Readonly<Record<string, Option>>>>>;

/** What the model holds for each type of option, and for each type of field in the table of kinds. */
interface ValueTypes {
  name: string;
  text: string;
  condition: string;
  boolean: boolean;
  flag: boolean;
  list: readonly string[];
  names: readonly string[];
  map: Readonly<Record<string, string>>;
  multimap: Readonly<Record<string, readonly string[]>>;
}

export type ValueOf<Key> = Key extends { values: readonly (infer Choice)[] }
  ? Choice
  : ValueTypes[Key extends { type: infer Type extends keyof ValueTypes } ? Type : never];

/** The options that `Table` declares for `Owner`, as the model holds them. */
export type OptionValues<Table, Owner> = Owner extends keyof Table
  ? { readonly [Key in keyof Table[Owner]]?: ValueOf<Table[Owner][Key]> }
  : Readonly<Record<string, never>>;
