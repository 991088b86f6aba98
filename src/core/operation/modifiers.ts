import { memoized } from '../../support/collections.ts';
import type { ProviderName } from '../../support/engines.ts';
import { TrueupError } from '../../support/errors.ts';
import { exactName, nameValue } from './identifiers.ts';
import type { ServerOperation } from './server-operation.ts';
import { appliesTo, type OperationSpec, type ParameterSpec } from './spec.ts';
import { parameterValue, scalarOf } from './values.ts';

/** How an operation is carried out, as against what it changes. Each type keeps these at paths of its own. */
export interface Modifiers {
  readonly joinsPrevious?: boolean;
  /** For ADD_COLUMN, this is about the table. */
  readonly ifExists?: boolean;
  readonly ifNotExists?: boolean;
  readonly orReplace?: boolean;
  readonly temporary?: boolean;
  readonly cascade?: boolean;
  readonly only?: boolean;
  readonly first?: boolean;
  /** An exact column name. */
  readonly after?: string;
  readonly concurrently?: boolean;
  readonly notValid?: boolean;
  /** An exact index name. */
  readonly usingIndex?: string;
  /** Read in upper case, and always one of the keywords that the spec lists. */
  readonly algorithm?: string;
  readonly lock?: string;
}

const NAMES: ReadonlySet<string> = new Set(['after', 'usingIndex']);

/** The parameters of a type that hold modifiers, by the modifier's name. */
const modifierParameters = memoized((spec: OperationSpec): ReadonlyMap<string, ParameterSpec> => {
  const parameters = new Map<string, ParameterSpec>();
  for (const node of spec.stored.values()) {
    if (node.kind === 'parameter' && node.modifier) parameters.set(node.modifier, node);
  }
  return parameters;
});

/** Only those that are set, and not false. */
export function modifiersOf({ spec, values, provider }: ServerOperation): Modifiers {
  const modifiers: Record<string, unknown> = {};
  for (const [name, { key }] of modifierParameters(spec)) {
    const value = scalarOf(values, key);
    if (!value || (name === 'cascade' && value !== 'CASCADE')) continue;
    modifiers[name] = name === 'cascade' || (NAMES.has(name) ? exactName(value as string, provider) : value);
  }
  return modifiers;
}

/** Whether the operation has the server refuse it rather than block others. Another engine's modifier does not. */
export function asksNotToBlock(operation: ServerOperation, provider: ProviderName): boolean {
  const { concurrently, notValid, usingIndex, lock, algorithm } = modifiersOf(operation);
  const asked = { concurrently, notValid, usingIndex, lock: lock === 'NONE', algorithm: algorithm === 'INSTANT' };
  const parameters = modifierParameters(operation.spec);
  return Object.entries(asked).some(([name, value]) => value && appliesTo(parameters.get(name) ?? {}, provider));
}

/** Changes the operation and returns it. False or undefined clears a modifier. */
export function modify(operation: ServerOperation, modifiers: Modifiers): ServerOperation {
  const parameters = modifierParameters(operation.spec);
  for (const [name, given] of Object.entries(modifiers) as [string, string | boolean | undefined][]) {
    const parameter = parameters.get(name);
    if (parameter) {
      const value = name === 'cascade' ? 'CASCADE' : NAMES.has(name) ? nameValue(String(given)) : given;
      operation.values[parameter.key] = given ? parameterValue(parameter, value ?? null) : undefined;
    } else if (given) {
      throw new TrueupError('unsupported-operation', `${operation.type} has no "${name}" form`);
    }
  }
  return operation;
}
