import type { DataModel } from '../data/data-model.ts';
import type { ProviderName } from '../../support/engines.ts';
import { DocumentError, type Problem, TrueupError } from '../../support/errors.ts';
import { Emitter } from '../../support/events.ts';
import { parseXml, writeXml, type XmlElement } from '../../support/xml.ts';
import type { HolderSet } from '../values/holder-set.ts';
import type { Holder } from '../values/holder.ts';
import { valueToText } from '../values/value-text.ts';
import type { Value, ValueInput } from '../values/value-type.ts';
import { DataReader } from './data-reader.ts';
import { exactName, nameValue } from './identifiers.ts';
import { childNodes, describeNode, type OperationNode } from './nodes.ts';
import { type ItemStep, locateKind, repeatedPath } from './path.ts';
import { appliesTo, type OperationSpec } from './spec.ts';
import { operationSpec } from './specs.ts';
import type { OperationTarget, PerformOptions } from './target.ts';
import { findOmissions } from './validation.ts';
import { currentValue, findRecord, growTo, initialValues, itemsOf, parameterValue, type Values } from './values.ts';
import { Views } from './views.ts';
import { loadValues } from './xml-load.ts';
import { operationElement, type SaveOptions } from './xml-save.ts';

/** What an operation is written for. A provider's name is enough for all but rendering. */
export type Destination = OperationTarget | ProviderName;

export function providerOf(destination: Destination | undefined): ProviderName | undefined {
  return typeof destination === 'object' ? destination.server.provider : destination;
}

export interface OperationEvents {
  sequenceItemAdded: [sequence: string, index: number];
  /** The item can still be read. */
  sequenceItemRemoving: [sequence: string, index: number];
}

/** One DDL action, such as CREATE_TABLE, as values at paths. */
export class ServerOperation extends Emitter<OperationEvents> {
  readonly type: string;
  readonly target: OperationTarget | undefined;
  readonly provider: ProviderName | undefined;
  /** @internal */
  readonly spec: OperationSpec;
  #values: Values;
  #views: Views | undefined;

  constructor(type: string, target?: Destination) {
    super();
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

  /** Reads one `<serv_op_data>`, of the type that it names. */
  static fromXml(text: string, target?: Destination): ServerOperation {
    const root = dataElement(text);
    return new ServerOperation(root.attributes.type ?? '', target).#load(root);
  }

  /** @internal */
  get values(): Values {
    return this.#values;
  }

  /** The value of a parameter or a cell, or else its default, or else null. */
  get(path: string): Value {
    const { node, steps } = locateKind(this.spec, path, 'value');
    const record = findRecord(this.#values, steps);
    return record ? currentValue(record, node) : null;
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
    const { node, steps } = locateKind(this.spec, path, 'value');
    if (!appliesTo(node, this.provider)) return this;
    const value = parameterValue(node, input ?? null);
    const record = this.#grow(steps);
    record[node.key] = value;
    this.#views?.valueChanged(record);
    return this;
  }

  /** Sets an identifier so that it stands for exactly `name`. */
  setName(path: string, name: string | undefined): this {
    return this.set(path, name === undefined ? null : nameValue(name));
  }

  /** The number of items in a sequence, or of rows in an array. */
  size(path: string): number {
    const { node, steps } = locateKind(this.spec, path, 'repeated');
    return itemsOf(findRecord(this.#values, steps), node.id).length;
  }

  /** Appends an item to a sequence, and returns its index. */
  addItem(sequence: string): number {
    const { node, steps } = locateKind(this.spec, sequence, 'sequence');
    const index = this.size(sequence);
    this.#grow([...steps, { of: node, index }]);
    return index;
  }

  /** Removes an item such as `/FKEY_S/1`. Those after it move up. */
  removeItem(item: string): void {
    const { node, steps } = locateKind(this.spec, item, 'item');
    const items = itemsOf(findRecord(this.#values, steps.slice(0, -1)), node.id);
    const index = items.indexOf(this.#existing(item, steps));
    if (items.length <= node.minItems) {
      throw new TrueupError('too-few-items', `${node.id} must keep at least ${node.minItems} item`);
    }
    this.emit('sequenceItemRemoving', repeatedPath(steps), index);
    items.splice(index, 1);
  }

  /** Undefined for a path that this provider lacks, and for an item or a row that is not there. */
  node(path: string): OperationNode | undefined {
    return describeNode(this, path);
  }

  /** What lies directly under a path: the top nodes, a list's parameters, an array's columns, or a sequence's items. */
  children(path = '/'): OperationNode[] {
    return childNodes(this, path);
  }

  /** A live view of a parameter or a cell. */
  holder(path: string): Holder {
    const { node, steps } = locateKind(this.spec, path, 'value');
    return this.#viewer().holder(this.#existing(path, steps), node);
  }

  /** A live view of a parameter list. */
  holderSet(path: string): HolderSet {
    const { node, steps } = locateKind(this.spec, path, 'parameters');
    return this.#viewer().holderSet(this.#existing(path, steps), node);
  }

  /** A live view of an array. */
  model(path: string): DataModel {
    const { node, steps } = locateKind(this.spec, path, 'array');
    return this.#viewer().model(this.#existing(path, steps), node);
  }

  /** One problem for each required value that is missing. */
  validate(): Problem[] {
    const omissions = findOmissions(this.spec, this.#values, this.provider);
    return omissions.map(({ code, message, path, hint }) => ({ code, severity: 'error', message, path, hint }));
  }

  /** A `<serv_op_data>` document. Passwords are left out unless `secrets` is set. */
  toXml(options?: SaveOptions): string {
    return writeXml(operationElement(this, options));
  }

  /** Replaces all values, or none if the document has a problem. Views made before are disposed of. */
  loadXml(text: string): this {
    return this.#load(dataElement(text));
  }

  /** The operation's SQL, as statements without closing semicolons. */
  render(): string[] {
    if (!this.target) throw this.#unbound('has no SQL');
    return this.target.render([this.#checked()]);
  }

  /** Carries it out on the connection that it was made for, in that connection's transaction if one is open. */
  async perform(options: PerformOptions = {}): Promise<void> {
    if (!this.target?.perform) throw this.#unbound('cannot be performed');
    await this.target.perform(this.#checked(), options);
  }

  #checked(): this {
    const problems = this.validate();
    if (problems.length > 0) throw new DocumentError(problems);
    return this;
  }

  #unbound(consequence: string): TrueupError {
    return new TrueupError('unbound-operation', `this ${this.type} is not bound to a server, so it ${consequence}`, {
      hint: 'Make it with createOperation(type, connection).',
    });
  }

  #load(root: XmlElement): this {
    const reader = new DataReader(this.provider);
    const { type = this.type } = root.attributes;
    if (type !== this.type)
      reader.report('wrong-operation', `this is a ${type}, not a ${this.type}`, () => root.position);
    const values = type === this.type ? loadValues(root, this.spec, reader) : {};
    if (reader.problems.length > 0) throw new DocumentError(reader.problems);
    this.#views?.dispose();
    this.#views = undefined;
    this.#values = { ...initialValues(this.spec), ...values };
    return this;
  }

  #viewer(): Views {
    return (this.#views ??= new Views(this.provider));
  }

  #existing(path: string, steps: readonly ItemStep[]): Values {
    const record = findRecord(this.#values, steps);
    if (record) return record;
    throw new TrueupError('no-such-item', `${path} is past the end of its sequence or array`, {
      hint: 'Set a value in that item first, or call addItem.',
    });
  }

  #grow(steps: readonly ItemStep[]): Values {
    const added: [steps: readonly ItemStep[], index: number][] = [];
    const record = growTo(this.#values, steps, (of, depth, index) => {
      added.push([steps.slice(0, depth + 1), index]);
      return initialValues(of);
    });
    for (const [route, index] of added) {
      const of = route.at(-1)?.of;
      if (of?.kind === 'sequence') this.emit('sequenceItemAdded', repeatedPath(route), index);
      else if (of) this.#views?.rowAdded(findRecord(this.#values, route.slice(0, -1)), of, index);
    }
    return record;
  }
}

function dataElement(text: string): XmlElement {
  const root = parseXml(text);
  if (root.name === 'serv_op_data') return root;
  throw new TrueupError('unknown-element', `expected <serv_op_data>, not <${root.name}>`, { position: root.position });
}
