import { TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import { convertValue } from '../values/value-text.ts';
import type { Value, ValueInput } from '../values/value-type.ts';
import type { ItemStep } from './path.ts';
import type { ParameterSpec, RepeatedSpec, Scope } from './spec.ts';

/** The plain values of one scope, by key. What is not set is absent. */
export interface Values {
  [key: string]: NonNullable<Value> | Values[] | undefined;
}

/** How far past the end of a sequence or an array an index may lie. */
const MAX_INDEX_GAP = 10_000;

export function itemsOf(values: Values | undefined, id: string): Values[] {
  return (values?.[id] as Values[] | undefined) ?? [];
}

export function scalarOf(values: Values | undefined, key: string): NonNullable<Value> | undefined {
  return values?.[key] as NonNullable<Value> | undefined;
}

/** The parameter's value, or else its default, or else null. */
export function currentValue(values: Values | undefined, parameter: ParameterSpec): Value {
  return scalarOf(values, parameter.key) ?? parameter.default ?? null;
}

/** A new record, with the items that its sequences must have. */
export function initialValues(scope: Scope): Values {
  const values: Values = {};
  for (const node of scope.nodes) {
    if (node.kind === 'sequence' && node.minItems > 0) {
      values[node.id] = Array.from({ length: node.minItems }, () => initialValues(node));
    }
  }
  return values;
}

export function findRecord(root: Values, steps: readonly ItemStep[]): Values | undefined {
  let values: Values | undefined = root;
  for (const { of, index } of steps) values = itemsOf(values, of.id)[index];
  return values;
}

/** Fails unless `steps` may be grown to, so that a refused change leaves nothing behind. */
function checkGrowth(root: Values, steps: readonly ItemStep[]): void {
  let values: Values | undefined = root;
  for (const { of, index } of steps) {
    const items = itemsOf(values, of.id);
    if (index >= of.maxItems) throw new TrueupError('too-many-items', `${of.id} holds at most ${of.maxItems} items`);
    if (index > items.length + MAX_INDEX_GAP) {
      throw new TrueupError('limit-exceeded', `index ${index} is more than ${MAX_INDEX_GAP} past the end of ${of.id}`, {
        hint: `Number the items from 0, with no gaps: the next is ${items.length}.`,
      });
    }
    values = items[index];
  }
}

/** The record that `steps` lead to. Each one that is missing is made by `create`. */
export function growTo(
  root: Values,
  steps: readonly ItemStep[],
  create: (of: RepeatedSpec, depth: number, index: number) => Values,
): Values {
  checkGrowth(root, steps);
  let values = root;
  steps.forEach(({ of, index }, depth) => {
    const items = (values[of.id] ??= []) as Values[];
    while (items.length <= index) items.push(create(of, depth, items.length));
    values = items[index] as Values;
  });
  return values;
}

/** `input` in the parameter's type, or undefined for NULL. Fails with `invalid-value`. */
export function parameterValue(parameter: ParameterSpec, input: ValueInput): NonNullable<Value> | undefined {
  const { type, choices, id } = parameter;
  if (typeof input === 'string' && (type !== 'string' || choices) && input.trim() === '') return undefined;
  const value = convertValue(input, type, id) ?? undefined;
  if (!choices || typeof value !== 'string') return value;
  const choice = value.trim().toUpperCase().replace(/\s+/g, ' ');
  if (choices.includes(choice)) return choice;
  throw new TrueupError('invalid-value', `${id} cannot be "${value.slice(0, 60)}"`, {
    hint: didYouMean(choice, choices) ?? `Use one of ${choices.join(', ')}.`,
  });
}
