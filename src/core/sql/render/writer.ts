import { TrueupError } from '../../../support/errors.ts';
import { type Family, familyOf, type SqlDialect } from '../dialect.ts';
import { alwaysQuote, guardWord, isBareName } from '../identifiers.ts';
import type { Identifier, QualifiedName } from '../tree/expressions.ts';
import type { NodeOf, Part, SqlNode } from '../tree/statements.ts';

/** SQL under construction. Variables stay whole, so that they are numbered in the order of the finished text. */
export type Sql = Part | readonly Sql[];

export type Rules<Kind extends SqlNode['kind']> = { readonly [K in Kind]: (node: NodeOf<K>, out: Writer) => Sql };

/** Those of the items that are present, with blanks between them. */
export function words(...items: readonly (Sql | false | undefined)[]): Sql {
  return joined(
    items.filter((item): item is Sql => Boolean(item)),
    ' ',
  );
}

export function joined(items: readonly Sql[], separator: string): Sql {
  return items.map((item, index) => (index === 0 ? item : [separator, item]));
}

export function parens(sql: Sql): Sql {
  return ['(', sql, ')'];
}

export function unsupported(what: string, { name }: SqlDialect, hint?: string): TrueupError {
  return new TrueupError('unsupported-sql', `The ${name} dialect has no ${what}`, {
    hint: hint ?? 'Write this statement for that engine.',
  });
}

/** What the rules share while one tree is written. */
export class Writer {
  readonly dialect: SqlDialect;
  readonly family: Family;
  readonly #rules: Rules<SqlNode['kind']>;
  readonly #caseSensitive: boolean;

  constructor(rules: Rules<SqlNode['kind']>, dialect: SqlDialect, caseSensitive: boolean) {
    this.#rules = rules;
    this.dialect = dialect;
    this.family = familyOf(dialect);
    this.#caseSensitive = caseSensitive;
  }

  node(node: SqlNode): Sql {
    return (this.#rules[node.kind] as (node: SqlNode, out: Writer) => Sql)(node, this);
  }

  list(nodes: readonly SqlNode[], separator = ', '): Sql {
    return joined(
      nodes.map((node) => this.node(node)),
      separator,
    );
  }

  /** A keyword and what follows it, or nothing if that is absent. */
  clause(keyword: string, content: SqlNode | readonly SqlNode[] | undefined): Sql | undefined {
    return content && words(keyword, 'kind' in content ? this.node(content) : this.list(content));
  }

  identifier({ name, quoted }: Identifier): string {
    const exact = quoted || !isBareName(name) || (this.#caseSensitive && /[A-Z]/.test(name));
    return exact ? alwaysQuote(name, this.dialect) : guardWord(name, this.dialect);
  }

  name(parts: QualifiedName): string {
    return parts.map((part) => this.identifier(part)).join('.');
  }

  /** `(a, b)`. */
  names(names: readonly Identifier[] | undefined): string | undefined {
    return names && `(${names.map((name) => this.identifier(name)).join(', ')})`;
  }

  alias(alias: Identifier | undefined): string | undefined {
    return alias && `AS ${this.identifier(alias)}`;
  }

  /** Refuses to write for an engine what it lacks, since it might read the same words as something else. */
  only(families: readonly Family[], what: string, hint?: string): void {
    if (this.family !== 'generic' && !families.includes(this.family)) throw unsupported(what, this.dialect, hint);
  }
}
