import { Emitter } from '../../support/events.ts';
import type { DataModelEvents, RowEvent } from './model-types.ts';

type FeedEvents = Pick<DataModelEvents, RowEvent | 'reset'>;

/**
 * A model's changes, for the iterators and models that stand on it. Freezing does not hold these back: whoever keeps a
 * row's number and misses a removal would go on to write to the wrong row.
 */
export class ChangeFeed extends Emitter<FeedEvents> {
  send<Name extends keyof FeedEvents>(event: Name, ...parameters: FeedEvents[Name]): void {
    this.emit(event, ...parameters);
  }
}
