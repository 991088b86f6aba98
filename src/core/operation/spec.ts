import { engineOf, type EngineName, type ProviderName } from '../../support/engines.ts';
import type { Value, ValueType } from '../values/value-type.ts';

interface Described {
  /** Its part of a path. */
  readonly id: string;
  readonly description?: string;
  /** The engines that have it. Absent for all. */
  readonly providers?: readonly EngineName[];
}

/** One value: a parameter, or a column of an array. */
export interface ParameterSpec extends Described {
  readonly kind: 'parameter';
  /** Where its scope stores it: the id, unless another list of the scope has a parameter with that id. */
  readonly key: string;
  readonly type: ValueType;
  /** For all engines, or for those listed. */
  readonly required: boolean | readonly EngineName[];
  /** A parameter that may be given in place of this required one. */
  readonly unless?: string;
  /** Whether empty text satisfies `required`. */
  readonly mayBeEmpty: boolean;
  readonly default?: Value;
  /** All that is allowed, in upper case. */
  readonly choices?: readonly string[];
  /** Another id that paths may use. */
  readonly alias?: string;
  /** A password, which is left out of saved documents. */
  readonly secret: boolean;
  /** The key of `Modifiers` that it holds. */
  readonly modifier?: string;
  /** What to save when it has no value, because libgda would otherwise assume something else. */
  readonly placeholder?: string;
}

/** Parameters under one name. A list is only a part of paths: its values are stored in the scope around it. */
export interface ListSpec extends Described {
  readonly kind: 'parameters';
  readonly nodes: readonly ParameterSpec[];
}

/** What one record of values holds: an operation, an item of a sequence or a row of an array. */
export interface Scope {
  readonly nodes: readonly SpecNode[];
  /** What is stored, by key, with lists opened. */
  readonly stored: ReadonlyMap<string, ParameterSpec | RepeatedSpec>;
}

/** An array holds only parameters, which are its columns. A sequence may hold anything. */
export interface RepeatedSpec extends Described, Scope {
  readonly kind: 'array' | 'sequence';
  readonly minItems: number;
  readonly maxItems: number;
  /** The columns that cells with no name stand for, in libgda's order. */
  readonly positions: readonly string[];
}

export type SpecNode = ParameterSpec | ListSpec | RepeatedSpec;

export interface OperationSpec extends Described, Scope {
  readonly kind: 'operation';
  /** What the executor must know of every operation of this type: one of the `Trait` names. */
  readonly trait?: string;
}

/** With no provider, everything applies. */
export function appliesTo({ providers }: Pick<Described, 'providers'>, provider: ProviderName | undefined): boolean {
  return !providers || !provider || providers.includes(engineOf(provider));
}

export function isRequired(parameter: ParameterSpec, provider: ProviderName | undefined): boolean {
  const { required } = parameter;
  if (typeof required === 'boolean') return required && appliesTo(parameter, provider);
  return provider !== undefined && required.includes(engineOf(provider));
}

export function findNode(nodes: readonly SpecNode[], id: string): SpecNode | undefined {
  return nodes.find((node) => node.id === id || (node.kind === 'parameter' && node.alias === id));
}

/** The parameter of a sequence whose items hold nothing else, and so may be written as bare values. */
export function soleParameter({ kind, nodes }: RepeatedSpec): ParameterSpec | undefined {
  return kind === 'sequence' && nodes.length === 1 && nodes[0]?.kind === 'parameter' ? nodes[0] : undefined;
}
