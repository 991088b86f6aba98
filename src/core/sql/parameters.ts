import { TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import { HolderSet } from '../values/holder-set.ts';
import { Holder } from '../values/holder.ts';
import { convertValue, tryValueFromText } from '../values/value-text.ts';
import type { Value, ValueInput, ValueType } from '../values/value-type.ts';
import { toValue, tryValue } from '../values/value.ts';
import type { Literal, Variable } from './tree/expressions.ts';

/** Values for a statement's variables, by name. Those that it does not use are ignored. */
export type VariableValues = HolderSet | Readonly<Record<string, ValueInput | undefined>>;

export interface Binding {
  /** Undefined for a default that is SQL and no value. */
  readonly value: Value | undefined;
  readonly type: ValueType;
}

/** One for each name, with all that its uses say of it. It may be NULL if any of them says so. */
export function mergeVariables(uses: Iterable<Variable>): Variable[] {
  const byName = new Map<string, Variable>();
  for (const use of uses) {
    const known = byName.get(use.name);
    if (known && known.type !== use.type && known.type !== 'any' && use.type !== 'any') {
      throw new TrueupError('type-mismatch', `The variable "${use.name}" is both ${known.type} and ${use.type}`, {
        hint: 'Give it one type, or use two variables.',
      });
    }
    const type = known && use.type === 'any' ? known.type : use.type;
    byName.set(use.name, known ? { ...use, ...known, type, nullable: known.nullable || use.nullable } : use);
  }
  return [...byName.values()];
}

/** A holder starts on its variable's default. Without one it is invalid until it is set, even if it may be NULL. */
export function holdersFor(variables: readonly Variable[]): HolderSet {
  return new HolderSet(
    variables.map(({ name, type, nullable, description, default: literal }) => {
      const holder = new Holder({
        id: name,
        type,
        description,
        notNull: !nullable,
        default: literal && defaultOf(literal, type),
      });
      if (!literal) holder.invalidate(missing(name));
      return holder;
    }),
  );
}

export function bindingOf(variable: Variable, values: VariableValues): Binding {
  const { name, type, default: literal } = variable;
  const subject = `The variable "${name}"`;
  const holder = values instanceof HolderSet ? values.find(name) : undefined;
  if (holder?.error) throw holder.error;
  if (holder && holder.value === undefined) return { value: undefined, type };
  const given = values instanceof HolderSet ? holder?.value : Object.hasOwn(values, name) ? values[name] : undefined;
  if (given === undefined) {
    if (literal) return { value: tryValue(defaultOf(literal, type), type), type };
    const names = values instanceof HolderSet ? values.holders.map(({ id }) => id) : Object.keys(values);
    throw missing(
      name,
      didYouMean(
        name,
        names.filter((other) => other !== name),
      ),
    );
  }
  if (given === null && !variable.nullable) {
    throw new TrueupError('null-not-allowed', `${subject} cannot be NULL`, {
      hint: 'Give it a value, or allow NULL with ##name::type::null or /* nullok:true */.',
    });
  }
  if (!holder) return { value: toValue(given, type, subject), type };
  return type === 'any'
    ? { value: holder.value, type: holder.type }
    : { value: convertValue(given, type, subject), type };
}

function missing(name: string, hint = 'Give it one.'): TrueupError {
  return new TrueupError('missing-value', `The variable "${name}" has no value`, { hint });
}

/** As a value of the type if it is one, and otherwise as text. */
function defaultOf({ type: spelling, text }: Literal, type: ValueType): Value {
  if (spelling === 'null') return null;
  if (spelling === 'binary') return Buffer.from(text, 'hex');
  if (type !== 'any') return tryValueFromText(text, type) ?? text;
  if (spelling === 'boolean') return text === 'true';
  if (spelling !== 'number') return text;
  if (/^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text))) return BigInt(text);
  return Number.isNaN(Number(text)) ? text : Number(text);
}
