import type { EngineOptions, OptionOwner } from './options/engine-options.ts';

/** Names are exact, never quoted or folded. No `schema` means the connection's default one. */
export interface QualifiedName {
  readonly schema?: string;
  readonly name: string;
}

/** What any object may carry: a comment, an explicit order, and each engine's own options. */
export type Annotated<Owner extends OptionOwner> = EngineOptions<Owner> & {
  readonly comment?: string;
  /** Objects, as `name` or `schema.name`, that must exist first where SQL text does not show it. */
  readonly dependsOn?: readonly string[];
};

export interface Renamable {
  readonly renamedFrom?: string;
}

/** A map key for a name. NUL can be in no identifier, so keys never collide. */
export function nameKey({ schema, name }: QualifiedName): string {
  return `${schema ?? ''}\0${name}`;
}

/** A name as plans and messages show it. */
export function nameLabel({ schema, name }: QualifiedName): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

export type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/** A copy with `key` set, or without it for undefined. */
export function withKey<T extends object>(object: T, key: string, value: unknown): T {
  if (value !== undefined) return { ...object, [key]: value };
  return Object.fromEntries(Object.entries(object).filter(([other]) => other !== key)) as T;
}
