import type { HolderSet } from '../values/holder-set.ts';
import type { Resolution, SqlCatalog } from './catalog.ts';
import { expandStars, resolveNames } from './check/resolve.ts';
import { type DialectLike, type DialectName, familyOf, resolveDialect, type SqlDialect } from './dialect.ts';
import { type Binding, bindingOf, holdersFor, mergeVariables, type VariableValues } from './parameters.ts';
import { respell } from './render/respell.ts';
import { type BoundSql, withLiterals, withPlaceholders, withVariables } from './render/substitute.ts';
import { writeTree } from './render/tree.ts';
import type { SqlSyntaxError } from './syntax-error.ts';
import type { Variable } from './tree/expressions.ts';
import type { Part, StatementTree, StatementType } from './tree/statements.ts';
import { checkStructure, invalidStatement } from './tree/structure.ts';
import { walkSql } from './tree/walk.ts';

export interface RenderOptions {
  /** Default: the statement's own. */
  readonly dialect?: DialectLike;
  /** Quote bare names that hold capitals, so that the engine does not fold them. An unknown statement has no names. */
  readonly caseSensitive?: boolean;
}

export interface SerializedStatement {
  readonly version: 1;
  readonly dialect: DialectName;
  readonly tree: StatementTree;
}

/** @internal What the parser knows of a statement besides its tree. */
export interface Origin {
  readonly text: string;
  readonly parts: readonly Part[];
  readonly offset: number;
  readonly explain?: () => SqlSyntaxError;
}

/** One SQL statement. It never changes, and belongs to no connection. */
export class Statement {
  readonly tree: StatementTree;
  /** One for each name, in order of first use. */
  readonly variables: readonly Variable[];
  readonly #dialect: SqlDialect;
  readonly #origin: Origin | undefined;

  private constructor(tree: StatementTree, dialect: SqlDialect, origin?: Origin) {
    this.tree = tree;
    this.#dialect = dialect;
    this.#origin = origin;
    const uses = origin?.parts ?? Array.from(walkSql(tree), ({ node }) => node);
    this.variables = mergeVariables(
      uses.filter((use): use is Variable => typeof use !== 'string' && use.kind === 'variable'),
    );
  }

  /** Fails with `invalid-statement` if the tree is not sound. */
  static fromTree(tree: StatementTree, dialect: DialectLike = 'generic'): Statement {
    checkStructure(tree);
    return new Statement(tree, resolveDialect(dialect));
  }

  /** The inverse of `toJSON`. */
  static fromJSON(json: unknown): Statement {
    const { version, dialect, tree } = (json ?? {}) as Partial<SerializedStatement>;
    if (version !== 1 || typeof dialect !== 'string' || !tree) {
      throw invalidStatement('This is not a statement of format version 1', 'Give the value that toJSON() made.');
    }
    return Statement.fromTree(tree, dialect);
  }

  /** @internal */
  static parsed(tree: StatementTree, dialect: SqlDialect, origin: Origin): Statement {
    return new Statement(tree, dialect, origin);
  }

  get type(): StatementType {
    return this.tree.kind;
  }

  get dialect(): DialectName {
    return this.#dialect.name;
  }

  /** The text that was parsed, without its delimiter. Undefined if the statement was built. */
  get text(): string | undefined {
    return this.#origin?.text;
  }

  /** Where `text` starts in what was parsed. */
  get offset(): number | undefined {
    return this.#origin?.offset;
  }

  /** For a statement of unknown type that was read in parse mode: where the grammar stopped. */
  get whyUnknown(): SqlSyntaxError | undefined {
    return this.#origin?.explain?.();
  }

  /** A new set, with a holder for each variable. */
  parameters(): HolderSet {
    return holdersFor(this.variables);
  }

  /** SQL with the variables still in it, which a parser of that dialect reads back. */
  toSql(options: RenderOptions = {}): string {
    const dialect = this.#target(options);
    return withVariables(this.#parts(dialect, options), dialect);
  }

  /** SQL with a literal in the place of each variable. */
  withLiterals(values: VariableValues = {}, options: RenderOptions = {}): string {
    const dialect = this.#target(options);
    return withLiterals(this.#parts(dialect, options), dialect, this.#lookup(values));
  }

  /** SQL with the engine's placeholders, and the values to bind to them. */
  withPlaceholders(values: VariableValues = {}, options: RenderOptions = {}): BoundSql {
    const dialect = this.#target(options);
    return withPlaceholders(this.#parts(dialect, options), dialect, this.#lookup(values));
  }

  /** Fails with `invalid-statement` if parts disagree, as in an INSERT with more columns than values. */
  checkStructure(): void {
    checkStructure(this.tree);
  }

  /**
   * Finds what each table and column name stands for, or fails with `unknown-table`, `unknown-column` or
   * `ambiguous-column`. Nothing in a statement of unknown type is checked.
   */
  check(catalog: SqlCatalog): Resolution {
    this.checkStructure();
    return resolveNames(this.tree, catalog);
  }

  /** The statement with each `*` of a SELECT written out, where its columns can all be named. Fails as `check` does. */
  normalize(catalog: SqlCatalog): Statement {
    this.checkStructure();
    const tree = expandStars(this.tree, catalog);
    return tree === this.tree ? this : new Statement(tree, this.#dialect);
  }

  toJSON(): SerializedStatement {
    const { dialect, tree } = this;
    if (tree.kind !== 'unknown') return { version: 1, dialect, tree };
    // Only the dialect's name is stored, so text for a server in another mode is put into the usual one.
    return {
      version: 1,
      dialect,
      tree: { ...tree, parts: respell(tree.parts, this.#dialect, resolveDialect(dialect)) },
    };
  }

  toString(): string {
    return this.text ?? this.toSql();
  }

  #target({ dialect }: RenderOptions): SqlDialect {
    return dialect === undefined ? this.#dialect : resolveDialect(dialect);
  }

  /** An engine gets the text that was written for it, with its hints and its spelling of result columns. */
  #parts(dialect: SqlDialect, { caseSensitive }: RenderOptions): readonly Part[] {
    const { tree } = this;
    if (tree.kind === 'unknown') return respell(tree.parts, this.#dialect, dialect);
    const asWritten = familyOf(dialect) === familyOf(this.#dialect) && !(caseSensitive && dialect.folding === 'lower');
    return this.#origin && asWritten
      ? respell(this.#origin.parts, this.#dialect, dialect)
      : writeTree(tree, dialect, caseSensitive);
  }

  #lookup(values: VariableValues): (variable: Variable) => Binding {
    const bindings = new Map(this.variables.map((variable) => [variable.name, bindingOf(variable, values)]));
    return (variable) => bindings.get(variable.name) ?? bindingOf(variable, values);
  }
}
