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

type ValueOf<O> = O extends { type: 'boolean' }
  ? boolean
  : O extends { type: 'list' }
    ? readonly string[]
    : O extends { type: 'map' }
      ? Readonly<Record<string, string>>
      : O extends { values: readonly (infer Choice)[] }
        ? Choice
        : string;

/** The options that `Table` declares for `Owner`, as the model holds them. */
export type OptionValues<Table, Owner> = Owner extends keyof Table
  ? { readonly [Key in keyof Table[Owner]]?: ValueOf<Table[Owner][Key]> }
  : Readonly<Record<string, never>>;
