import type { Row } from '../data/column.ts';
import { DataModel } from '../data/data-model.ts';
import type { RowEvent } from '../data/model-types.ts';
import type { Value } from '../values/value-type.ts';
import type { ParameterSpec, RepeatedSpec } from './spec.ts';
import { currentValue, itemsOf, parameterValue, type Values } from './values.ts';

/** An array of an operation, as a model that keeps no rows of its own. */
export class ArrayView extends DataModel {
  readonly #owner: Values;
  readonly #id: string;
  readonly #parameters: readonly ParameterSpec[];
  readonly #onWrite: (record: Values) => void;

  constructor(
    owner: Values,
    array: RepeatedSpec,
    parameters: readonly ParameterSpec[],
    onWrite: (record: Values) => void,
  ) {
    super(
      parameters.map(({ id, type, description }) => ({ name: id, type, description })),
      { id: array.id, description: array.description },
    );
    this.#owner = owner;
    this.#id = array.id;
    this.#parameters = parameters;
    this.#onWrite = onWrite;
  }

  override get rowCount(): number {
    return this.#rows.length;
  }

  /** For a change that was made by path, or through a holder. */
  announce(event: RowEvent, row: number): void {
    this.notifyRow(event, row);
  }

  rowOf(record: Values): number {
    return this.#rows.indexOf(record);
  }

  protected override readRow(row: number): Row {
    return this.#parameters.map((parameter) => currentValue(this.#rows[row], parameter));
  }

  protected override updateRow(row: number, changes: ReadonlyMap<number, Value>): void {
    this.#onWrite(Object.assign(this.#rows[row] as Values, this.#checked(changes)));
  }

  protected override insertRow(values: ReadonlyMap<number, Value>): number {
    return ((this.#owner[this.#id] ??= []) as Values[]).push(this.#checked(values)) - 1;
  }

  protected override deleteRow(row: number): void {
    this.#rows.splice(row, 1);
  }

  get #rows(): Values[] {
    return itemsOf(this.#owner, this.#id);
  }

  #checked(changes: ReadonlyMap<number, Value>): Values {
    const values: Values = {};
    for (const [position, parameter] of this.#parameters.entries()) {
      if (changes.has(position)) values[parameter.key] = parameterValue(parameter, changes.get(position) ?? null);
    }
    return values;
  }
}
