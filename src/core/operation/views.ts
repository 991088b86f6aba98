import type { ProviderName } from '../../support/engines.ts';
import { HolderSet } from '../values/holder-set.ts';
import { Holder } from '../values/holder.ts';
import type { Value } from '../values/value-type.ts';
import { valuesEqual } from '../values/value.ts';
import { ArrayView } from './array-view.ts';
import { appliesTo, isRequired, type ListSpec, type ParameterSpec, type RepeatedSpec, type SpecNode } from './spec.ts';
import { currentValue, parameterValue, scalarOf, type Values } from './values.ts';

type View = Holder | HolderSet | ArrayView;

/** The views that were asked of one operation. Each is made once, and stays in step with the plain values. */
export class Views {
  readonly #provider: ProviderName | undefined;
  readonly #byRecord = new Map<Values, Map<SpecNode, View>>();
  readonly #models: ArrayView[] = [];

  constructor(provider: ProviderName | undefined) {
    this.#provider = provider;
  }

  holder(record: Values, parameter: ParameterSpec): Holder {
    return this.#once(record, parameter, () => {
      const { id, key, type, description } = parameter;
      const notNull = isRequired(parameter, this.#provider) && parameter.unless === undefined;
      const holder = new Holder({
        id,
        type,
        description,
        notNull,
        default: parameter.default,
        value: scalarOf(record, key),
      });
      holder.addValidator((value) => objectionTo(parameter, value));
      holder.on('changed', () => {
        // The change may be one that came from the record.
        if (valuesEqual(holder.value ?? null, currentValue(record, parameter))) return;
        record[key] = holder.isDefault ? undefined : parameterValue(parameter, holder.value ?? null);
        this.#rowChanged(record);
      });
      return holder;
    });
  }

  holderSet(record: Values, list: ListSpec): HolderSet {
    return this.#once(record, list, () => {
      const holders = this.#own(list.nodes).map((parameter) => this.holder(record, parameter));
      return new HolderSet(holders, { id: list.id, description: list.description });
    });
  }

  model(record: Values, array: RepeatedSpec): ArrayView {
    return this.#once(record, array, () => {
      const model = new ArrayView(record, array, this.#own(array.nodes), (row) => this.#reload(row));
      this.#models.push(model);
      return model;
    });
  }

  valueChanged(record: Values): void {
    this.#reload(record);
    this.#rowChanged(record);
  }

  rowAdded(owner: Values | undefined, array: RepeatedSpec, row: number): void {
    const view = owner && this.#byRecord.get(owner)?.get(array);
    if (view instanceof ArrayView) view.announce('rowInserted', row);
  }

  dispose(): void {
    for (const views of this.#byRecord.values()) for (const view of views.values()) view.dispose();
  }

  #own(nodes: readonly SpecNode[]): ParameterSpec[] {
    return nodes.filter((node): node is ParameterSpec => node.kind === 'parameter' && appliesTo(node, this.#provider));
  }

  #reload(record: Values): void {
    for (const [node, view] of this.#byRecord.get(record) ?? []) {
      if (node.kind === 'parameter' && view instanceof Holder) view.load(currentValue(record, node));
    }
  }

  #rowChanged(record: Values): void {
    for (const model of this.#models) {
      const row = model.rowOf(record);
      if (row !== -1) model.announce('rowUpdated', row);
    }
  }

  #once<Made extends View>(record: Values, node: SpecNode, make: () => Made): Made {
    const views = this.#byRecord.get(record) ?? new Map<SpecNode, View>();
    this.#byRecord.set(record, views);
    if (views.get(node)?.disposed !== false) views.set(node, make());
    return views.get(node) as Made;
  }
}

function objectionTo(parameter: ParameterSpec, value: Value): Error | undefined {
  try {
    parameterValue(parameter, value);
    return undefined;
  } catch (error) {
    return error as Error;
  }
}
