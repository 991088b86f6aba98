import type { KindField } from '../../core/schema/kinds.ts';
import { optionTables, type OptionOwner } from '../../core/schema/options/engine-options.ts';
import type { Option } from '../../core/schema/options/option.ts';

/** What a place in a spec may hold. Reading, writing, validation and the JSON Schema all follow from shapes. */
export type Shape = Text | Flag | Choice | List | Dictionary | Struct;

interface Text {
  readonly kind: 'text';
  /** A `column` is a name that may be empty, as SQLite allows. A `cell` is a value in a row, which may be null. */
  readonly form: 'any' | 'name' | 'column' | 'sql' | 'integer' | 'version' | 'cell';
}

interface Flag {
  readonly kind: 'flag';
  /** Otherwise false is the same as absent. */
  readonly keepsFalse?: boolean;
}

interface Choice {
  readonly kind: 'choice';
  readonly values: readonly string[];
}

interface List {
  readonly kind: 'list';
  readonly of: Shape;
  /** Which single items need no brackets: those that are text, or mappings too. */
  readonly bare?: 'text' | 'any';
  readonly nonEmpty?: boolean;
}

interface Dictionary {
  readonly kind: 'dictionary';
  readonly of: Shape;
}

export interface Struct {
  readonly kind: 'struct';
  /** A noun, for messages. */
  readonly title: string;
  /** In the order in which they are written. */
  readonly fields: ReadonlyMap<string, Field>;
  /** The key that takes a bare text or a bare list. */
  readonly shorthand?: { readonly text?: string; readonly list?: string };
  /** Keys of which exactly one must be given. */
  readonly either?: readonly [string, string];
}

export interface Field {
  readonly shape: Shape;
  readonly about: string;
  /** `listed` is an optional list that the model holds even when it is empty. */
  readonly presence: 'required' | 'optional' | 'listed';
}

export type Fields = Readonly<Record<string, Field>>;

export const text: Shape = { kind: 'text', form: 'any' };
export const name: Shape = { kind: 'text', form: 'name' };
export const columnName: Shape = { kind: 'text', form: 'column' };
export const sql: Shape = { kind: 'text', form: 'sql' };
export const integer: Shape = { kind: 'text', form: 'integer' };
export const flag: Shape = { kind: 'flag' };
export const explicitFlag: Shape = { kind: 'flag', keepsFalse: true };

export const choice = (...values: string[]): Shape => ({ kind: 'choice', values });
export const list = (of: Shape): Shape => ({ kind: 'list', of });
export const columnList = (of: Shape): Shape => ({ kind: 'list', of, bare: 'text', nonEmpty: true });
export const oneOrList = (of: Shape): Shape => ({ kind: 'list', of, bare: of.kind === 'struct' ? 'any' : 'text' });
export const dictionary = (of: Shape): Shape => ({ kind: 'dictionary', of });

export const required = (shape: Shape, about: string): Field => ({ shape, about, presence: 'required' });
export const optional = (shape: Shape, about: string): Field => ({ shape, about, presence: 'optional' });
export const listed = (of: Shape, about: string): Field => ({ shape: list(of), about, presence: 'listed' });

export function struct(title: string, fields: Fields, extra: Pick<Struct, 'shorthand' | 'either'> = {}): Struct {
  return { kind: 'struct', title, fields: new Map(Object.entries(fields)), ...extra };
}

export const comment = optional(text, 'A comment, stored in the database where the engine can.');
export const renamedFrom = optional(name, 'Its former name. Acts only while that name exists and this one is free.');

/** The keys that name a top-level object. */
export const qualifiedName: Fields = {
  name: required(name, 'The exact name, never quoted or folded.'),
  schema: optional(name, "The schema that holds it. Default: the connection's."),
};

/** The keys that any object may carry. */
export function annotations(owner: OptionOwner): Fields {
  return {
    comment,
    dependsOn: optional(list(name), 'Objects that must exist first, as name or schema.name, where no SQL shows it.'),
    ...engineOptions(owner),
  };
}

/** A key for each engine, which holds its options. */
export function engineOptions(owner: OptionOwner): Fields {
  const fields: Record<string, Field> = {};
  for (const [engine, table] of Object.entries(optionTables)) {
    const options = Object.entries(table[owner] ?? {}).map(
      ([key, option]) => [key, optional(valueShape(option), option.about)] as const,
    );
    const shape = struct(`${engine} options`, Object.fromEntries(options));
    fields[engine] = optional(shape, `Options that only ${engine} reads.`);
  }
  return fields;
}

const shapesByType = {
  name,
  text,
  condition: sql,
  boolean: explicitFlag,
  flag,
  list: list(text),
  names: list(name),
  map: dictionary(text),
  multimap: dictionary(oneOrList(name)),
};

/** The shape of an engine's option, or of a field in the table of kinds. */
export function valueShape(key: Option | KindField): Shape {
  return key.type === 'choice' ? choice(...key.values) : shapesByType[key.type];
}

export const TRUE_WORDS = ['true', 'yes', 'on', '1'];
export const FALSE_WORDS = ['false', 'no', 'off', '0'];

/** Whether the value is the list's one item, written without brackets. */
export function isBareItem({ bare }: List, value: unknown): boolean {
  if (typeof value === 'string') return bare !== undefined;
  return bare === 'any' && typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The shape that a value really has, which a shorthand makes another than the declared one. */
export function shapeFor(shape: Shape, value: unknown): Shape {
  const isList = Array.isArray(value);
  if (shape.kind === 'list') return isBareItem(shape, value) ? shapeFor(shape.of, value) : shape;
  if (shape.kind !== 'struct' || (!isList && typeof value !== 'string')) return shape;
  const key = isList ? shape.shorthand?.list : shape.shorthand?.text;
  const field = key === undefined ? undefined : shape.fields.get(key);
  return field ? shapeFor(field.shape, value) : shape;
}

export function childShape(shape: Shape, step: string | number): Shape | undefined {
  if (shape.kind === 'struct') return shape.fields.get(String(step))?.shape;
  return shape.kind === 'list' || shape.kind === 'dictionary' ? shape.of : undefined;
}
