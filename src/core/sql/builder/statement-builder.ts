import type { DialectLike } from '../dialect.ts';
import { Statement } from '../statement.ts';
import type { Change, Query } from '../tree/statements.ts';

/** Each method changes the builder and returns it. What it has built already stays as it was. */
export abstract class StatementBuilder<Tree extends Query | Change = Query | Change> {
  #tree: Tree;

  /** @internal */
  constructor(tree: Tree) {
    this.#tree = tree;
  }

  /** As it is now, complete or not. */
  get tree(): Tree {
    return this.#tree;
  }

  /** Fails with `invalid-statement` if a part is missing. The dialect is the statement's default for rendering. */
  build(dialect?: DialectLike): Statement {
    return Statement.fromTree(this.#tree, dialect);
  }

  protected change(changes: Partial<Tree>): this {
    this.#tree = { ...this.#tree, ...changes };
    return this;
  }
}
