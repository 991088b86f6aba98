import type { Unsubscribe } from '../../support/events.ts';
import type { Value, ValueType } from './value-type.ts';

/** What a holder needs of the model that offers its choices. Every `DataModel` is one. */
export interface SourceModel {
  readonly name: string | undefined;
  readonly columns: readonly { readonly name: string; readonly type: ValueType }[];
  readonly rowCount: number | undefined;
  columnIndex(column: number | string): number;
  getValue(row: number, column: number | string): Value;
  batches(): AsyncIterable<readonly (readonly Value[])[]>;
  on(event: 'disposed', listener: () => void): Unsubscribe;
}

export interface ValueSource {
  readonly model: SourceModel;
  readonly column: number;
}
