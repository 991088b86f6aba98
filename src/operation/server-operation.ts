import type { ProviderName } from '../support/engines.ts';
import { TrueupError } from '../support/errors.ts';
import { valueToText } from '../values/value-text.ts';
import type { Value, ValueInput } from '../values/value-type.ts';
import { exactName, nameValue } from './identifiers.ts';
import { locate, type Location } from './path.ts';
import { appliesTo, type OperationSpec, type ParameterSpec } from './spec.ts';
import { operationSpec } from './specs.ts';
import type { OperationTarget } from './target.ts';
import { findRecord, growTo, initialValues, itemsOf, parameterValue, scalarOf, type Values } from './values.ts';

/** What an operation is written for. A provider's name is enough for all but rendering. */
export type Destination = OperationTarget | ProviderName;

export function providerOf(destination: Destination | undefined): ProviderName | undefined {
  return typeof destination === 'object' ? destination.server.provider : destination;
}

/** One DDL action, such as CREATE_TABLE, as values at paths. */
export class ServerOperation {
  readonly type: string;
  readonly target: OperationTarget | undefined;
  readonly provider: ProviderName | undefined;
  /** @internal */
  readonly spec: OperationSpec;
  #values: Values;

  constructor(type: string, target?: Destination) {
    this.spec = operationSpec(type);
    this.type = type;
    this.target = typeof target === 'object' ? target : undefined;
    this.provider = providerOf(target);
    this.#values = initialValues(this.spec);
  }

  /** @internal Takes `values` over, unchecked. */
  static of(type: string, target: Destination | undefined, values: Values): ServerOperation {
    const operation = new ServerOperation(type, target);
    operation.#values = values;
    return operation;
  }

  /** @internal */
  get values(): Values {
    return this.#values;
  }

  /** The value of a parameter or a cell, or else its default, or else null. */
  get(path: string): Value {
    const { node, steps } = this.#parameter(path);
    const record = findRecord(this.#values, steps);
    return record ? (scalarOf(record, node.key) ?? node.default ?? null) : null;
  }

  /** The value as text, or undefined if there is none or it is empty. */
  text(path: string): string | undefined {
    const value = this.get(path);
    return value === null || value === '' ? undefined : valueToText(value);
  }

  flag(path: string): boolean {
    return this.get(path) === true;
  }

  /** The exact name that an identifier stands for: a bare one folds as the engine folds it, a quoted one does not. */
  name(path: string): string | undefined {
    const text = this.text(path);
    return text === undefined ? undefined : exactName(text, this.provider);
  }

  /** Text is read as the path's type. An index past the end grows its sequence. Another provider's path is ignored. */
  set(path: string, input: ValueInput | undefined): this {
    const { node, steps } = this.#parameter(path);
    if (!appliesTo(node, this.provider)) return this;
    const value = parameterValue(node, input ?? null);
    growTo(this.#values, steps, initialValues)[node.key] = value;
    return this;
  }

  /** Sets an identifier so that it stands for exactly `name`. */
  setName(path: string, name: string | undefined): this {
    return this.set(path, name === undefined ? null : nameValue(name));
  }

  /** The number of items in a sequence, or of rows in an array. */
  size(path: string): number {
    const { node, form, steps } = locate(this.spec, path);
    if (form === 'node' && (node.kind === 'sequence' || node.kind === 'array')) {
      return itemsOf(findRecord(this.#values, steps), node.id).length;
    }
    throw new TrueupError('wrong-path-kind', `${path} is neither a sequence nor an array`);
  }

  #parameter(path: string): Location & { readonly node: ParameterSpec } {
    const { node, form, steps } = locate(this.spec, path);
    if (node.kind === 'parameter' && form === 'node') return { node, form, steps };
    throw new TrueupError('wrong-path-kind', `${path} does not name one value`, {
      hint: form === 'column' ? `Add the row, as in "${path}/0".` : 'Name a parameter or a cell inside it.',
    });
  }
}
