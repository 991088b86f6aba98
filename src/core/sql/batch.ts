import type { HolderSet } from '../values/holder-set.ts';
import { holdersFor, mergeVariables } from './parameters.ts';
import { type SerializedStatement, Statement } from './statement.ts';
import type { Variable } from './tree/expressions.ts';
import { invalidStatement } from './tree/structure.ts';

export interface SerializedBatch {
  readonly version: 1;
  readonly statements: readonly SerializedStatement[];
}

/** Statements in order. Variables of the same name are one variable. */
export class Batch implements Iterable<Statement> {
  readonly #statements: Statement[];

  constructor(statements: Iterable<Statement> = []) {
    this.#statements = [...statements];
  }

  /** The inverse of `toJSON`. */
  static fromJSON(json: unknown): Batch {
    const { version, statements } = (json ?? {}) as Partial<SerializedBatch>;
    if (version !== 1 || !Array.isArray(statements)) {
      throw invalidStatement('This is not a batch of format version 1', 'Give the value that toJSON() made.');
    }
    return new Batch(statements.map((statement) => Statement.fromJSON(statement)));
  }

  get statements(): readonly Statement[] {
    return this.#statements;
  }

  get size(): number {
    return this.#statements.length;
  }

  get variables(): readonly Variable[] {
    return mergeVariables(this.#statements.flatMap(({ variables }) => variables));
  }

  [Symbol.iterator](): Iterator<Statement> {
    return this.#statements[Symbol.iterator]();
  }

  add(statement: Statement): this {
    this.#statements.push(statement);
    return this;
  }

  /** Removes its first occurrence. Returns false if there is none. */
  remove(statement: Statement): boolean {
    const index = this.#statements.indexOf(statement);
    if (index >= 0) this.#statements.splice(index, 1);
    return index >= 0;
  }

  /** A new set, with a holder for each variable of any statement. */
  parameters(): HolderSet {
    return holdersFor(this.variables);
  }

  toJSON(): SerializedBatch {
    return { version: 1, statements: this.#statements.map((statement) => statement.toJSON()) };
  }
}
