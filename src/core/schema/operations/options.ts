import { exactName, nameValue } from '../../operation/identifiers.ts';
import type { ParameterSpec, Scope } from '../../operation/spec.ts';
import { itemsOf, scalarOf, type Values } from '../../operation/values.ts';
import { groupBy } from '../../../support/collections.ts';
import type { EngineName, ProviderName } from '../../../support/engines.ts';
import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import { tryValueFromText, valueFromText, valueToText } from '../../values/value-text.ts';
import { type OptionOwner, optionTables } from '../options/engine-options.ts';
import type { Option } from '../options/option.ts';
import { conversionHints, conversionsOf, type Column, type Conversion } from '../table.ts';
import { type Codec, type Fields, record } from './fields.ts';

type Hint = 'dependsOn' | 'renamedFrom' | 'backfill' | 'using' | 'usingFrom';
type OptionValue = string | boolean | readonly string[] | Readonly<Record<string, string>>;
type Bag = Record<string, unknown>;

/** An engine's option, or a hint, which has no engine. */
interface Slot {
  /** As OPTION_NAME has it. */
  readonly name: string;
  readonly engine?: EngineName;
  readonly key: string;
  readonly option: Option;
}

/** Carries what has no path of its own in the rows of OPTIONS_A, and options that libgda has at libgda's paths. */
export class OptionCodec {
  readonly #slots = new Map<string, Slot>();
  readonly #bound: readonly Slot[];
  readonly #hints: readonly Hint[];

  constructor(owner: OptionOwner, hints: readonly Hint[] = []) {
    this.#hints = ['dependsOn', ...hints];
    for (const key of this.#hints) {
      this.#slots.set(key, { name: key, key, option: { type: key === 'dependsOn' ? 'list' : 'text', about: '' } });
    }
    for (const engine of ENGINES) {
      for (const [key, option] of Object.entries(optionTables[engine][owner] ?? {})) {
        this.#slots.set(`${engine}.${key}`, { name: `${engine}.${key}`, engine, key, option });
      }
    }
    this.#bound = [...this.#slots.values()].filter(({ option }) => option.parameter !== undefined);
  }

  get attributes(): string[] {
    return [...this.#slots.keys(), ...ENGINES];
  }

  /** Sets the parameters that `scope` has, and returns rows for the rest. */
  write(object: object, values: Values, scope: Scope): Values[] {
    const rows: Values[] = [];
    const put = (name: string, value: unknown): void => {
      if (value === undefined) return;
      const slot = this.#slot(name);
      if (!writeBound(slot, value as OptionValue, values, scope)) rows.push(...toRows(name, value as OptionValue));
    };
    for (const hint of this.#hints) {
      if (hint === 'using') rows.push(...(conversionsOf(object) ?? []).map(conversionRow));
      else put(hint, (object as Bag)[hint]);
    }
    for (const engine of ENGINES) {
      const options = (object as Bag)[engine] as Bag | undefined;
      for (const key in options) put(`${engine}.${key}`, options[key]);
    }
    return rows;
  }

  /** Adds to `object` what the parameters and `rows` hold. */
  read(object: object, values: Values, scope: Scope, provider?: ProviderName, rows: readonly Values[] = []): void {
    const put = ({ engine, key }: Slot, value: OptionValue): void => {
      (engine ? (((object as Bag)[engine] ??= {}) as Bag) : (object as Bag))[key] = value;
    };
    for (const slot of this.#bound) {
      const parameter = boundParameter(slot, scope);
      const stored = parameter && scalarOf(values, parameter.key);
      const text = stored === undefined ? '' : valueToText(stored);
      if (text.trim() !== '') put(slot, fromText(slot, holdsName(slot) ? exactName(text, provider) : text));
    }
    if (rows.length === 0) return;
    for (const [name, own] of groupBy(rows, (row) => (row.OPTION_NAME as string | undefined) ?? '')) {
      const slot = this.#slot(name);
      if (name === 'using') Object.assign(object, readConversions(own));
      else put(slot, fromRows(slot, own));
    }
  }

  #slot(name: string): Slot {
    const slot = this.#slots.get(name);
    if (slot) return slot;
    throw new TrueupError('unknown-option', `unknown option "${name}"`, {
      hint: didYouMean(name, this.#slots.keys()) ?? `Use one of ${[...this.#slots.keys()].join(', ')}.`,
    });
  }
}

const ENGINES = Object.keys(optionTables) as readonly EngineName[];

function boundParameter({ option }: Slot, scope: Scope): ParameterSpec | undefined {
  return option.parameter === undefined ? undefined : (scope.stored.get(option.parameter) as ParameterSpec | undefined);
}

function holdsName({ option }: Slot): boolean {
  return option.parameter?.endsWith('_TABLESPACE') === true;
}

/** Uses the parameter only if the value would come back from it unchanged. */
function writeBound(slot: Slot, value: OptionValue, values: Values, scope: Scope): boolean {
  const parameter = boundParameter(slot, scope);
  if (!parameter || typeof value === 'object' || String(value).trim() === '') return false;
  let text = holdsName(slot) ? nameValue(String(value)) : String(value);
  if (slot.option.type === 'choice') text = text.toUpperCase();
  const stored = tryValueFromText(text, parameter.type);
  if (stored === undefined || valueToText(stored) !== text || parameter.choices?.includes(text) === false) return false;
  values[parameter.key] = stored;
  return true;
}

/** An empty list or map is one row with no value. */
function toRows(OPTION_NAME: string, value: OptionValue): Values[] {
  if (typeof value !== 'object') return [{ OPTION_NAME, OPTION_VALUE: String(value) }];
  const rows = Object.entries(value).map(([OPTION_KEY, OPTION_VALUE]: [string, string]) =>
    Array.isArray(value) ? { OPTION_NAME, OPTION_VALUE } : { OPTION_NAME, OPTION_KEY, OPTION_VALUE },
  );
  return rows.length > 0 ? rows : [{ OPTION_NAME }];
}

function fromRows(slot: Slot, rows: readonly Values[]): OptionValue {
  const entries = rows
    .filter((row) => row.OPTION_VALUE !== undefined)
    .map((row) => [row.OPTION_KEY ?? '', row.OPTION_VALUE] as [string, string]);
  if (slot.option.type === 'list') return entries.map(([, value]) => value);
  if (slot.option.type === 'map') return Object.fromEntries(entries);
  const [only] = entries;
  if (only && rows.length === 1) return fromText(slot, only[1]);
  throw new TrueupError('invalid-value', `the option ${slot.name} takes exactly one value`, {
    hint: 'Give it one row, with an OPTION_VALUE.',
  });
}

/** The key is the former type. */
function conversionRow({ from, sql }: Conversion): Values {
  return { OPTION_NAME: 'using', ...(from !== undefined && { OPTION_KEY: from }), OPTION_VALUE: sql };
}

function readConversions(rows: readonly Values[]): Pick<Column, 'using' | 'usingFrom'> {
  const entries = rows.map((row) => ({ from: row.OPTION_KEY as string | undefined, sql: row.OPTION_VALUE as string }));
  const types = new Set(entries.map(({ from }) => from));
  if (types.size === rows.length && rows.every((row) => row.OPTION_VALUE !== undefined))
    return conversionHints(entries);
  throw new TrueupError('invalid-value', 'the option using takes exactly one value for each former type', {
    hint: 'Give each row an OPTION_VALUE, and the type as its OPTION_KEY.',
  });
}

function fromText({ name, option }: Slot, text: string): OptionValue {
  if (option.type === 'boolean') return valueFromText(text, 'boolean', name);
  if (option.type !== 'choice') return text;
  if (option.values.includes(text.toLowerCase())) return text.toLowerCase();
  throw new TrueupError('invalid-value', `${name} cannot be "${text}"`, {
    hint: didYouMean(text, option.values) ?? `Use one of ${option.values.join(', ')}.`,
  });
}

export function addOptionRows(values: Values, rows: readonly Values[]): void {
  if (rows.length > 0) values.OPTIONS_A = [...itemsOf(values, 'OPTIONS_A'), ...rows];
}

/** The fields of an object, less what `OptionCodec` carries. */
export type OwnFields<T, Carried extends Hint = never> = Fields<Omit<T, EngineName | 'dependsOn' | Carried>>;

/** An object whose record has an OPTIONS_A. Rows that name a column are left to `columnList`. */
export function annotated<T extends object, Carried extends Hint = never>(
  options: OptionCodec,
  fields: OwnFields<T, Carried>,
): Codec<T> {
  const own = record(fields) as Codec<T>;
  return {
    attributes: [...Object.keys(fields), ...options.attributes],
    write(object, values, scope) {
      own.write(object, values, scope);
      addOptionRows(values, options.write(object, values, scope));
    },
    read(values, scope, provider) {
      const object = own.read(values, scope, provider);
      const rows = itemsOf(values, 'OPTIONS_A').filter((row) => !row.OPTION_COLUMN || !scope.stored.has('FIELDS_A'));
      options.read(object, values, scope, provider, rows);
      return object;
    },
  };
}
