import { TrueupError } from '../../../support/errors.ts';
import type { CatalogTable, ColumnOrigin, SqlCatalog } from '../catalog.ts';
import { type Family, familyOf, resolveDialect, type SqlDialect } from '../dialect.ts';
import { nameKey } from '../identifiers.ts';
import type { ColumnReference, Identifier, QualifiedName } from '../tree/expressions.ts';
import { exactIdentifier, exactNameOf, exactParts } from '../tree/names.ts';
import type { TableSource } from '../tree/statements.ts';
import {
  type Column,
  type Columns,
  findColumn,
  findRelation,
  type Offer,
  outward,
  type Relation,
  type Scope,
  unknownRelation,
} from './scope.ts';

const show = (name: QualifiedName): string => name.map((part) => part.name).join('.');

/** Looks names up by the rules of the catalog's engine, and keeps what it finds. */
export class Names {
  readonly tables = new Map<TableSource, CatalogTable>();
  readonly columns = new Map<ColumnReference, ColumnOrigin>();
  readonly family: Family;
  readonly #catalog: SqlCatalog;
  readonly #dialect: SqlDialect;

  constructor(catalog: SqlCatalog) {
    this.#catalog = catalog;
    this.#dialect = resolveDialect(catalog.dialect);
    this.family = familyOf(this.#dialect);
  }

  key(identifier: Identifier): string {
    return nameKey(exactNameOf(identifier, this.#dialect), this.#dialect);
  }

  named(identifier: Identifier | undefined, origin?: ColumnOrigin): Column {
    return {
      name: identifier && exactNameOf(identifier, this.#dialect),
      key: identifier && this.key(identifier),
      origin,
    };
  }

  /** A name in FROM: a common table of `scope`, or else one of the catalog's. */
  source(source: TableSource, scope: Scope): Offer {
    const [only, more] = source.name;
    for (const { commonTables } of outward(scope)) {
      const common = only && !more && commonTables?.get(this.key(only));
      if (common) return this.derived(common, source.alias ?? only);
    }
    return this.table(source);
  }

  table(source: TableSource): Offer {
    const table = this.#catalog.findTable(exactParts(source.name, this.#dialect));
    if (!table) throw new TrueupError('unknown-table', `There is no table or view "${show(source.name)}"`);
    this.tables.set(source, table);
    const qualifier = source.alias ? [source.alias] : source.name;
    const columnOf = (name: string, hidden: boolean): Column => ({
      name,
      hidden,
      key: nameKey(name, this.#dialect),
      origin: { source, table, column: name },
      reference: [...qualifier, exactIdentifier(name)],
    });
    const columns = table.columns.map((name) => columnOf(name, false));
    const taken = new Set(columns.map(({ key }) => key));
    columns.push(
      ...(table.hiddenColumns ?? []).map((name) => columnOf(name, true)).filter(({ key }) => !taken.has(key)),
    );
    const schema = !source.alias && qualifier.length === 1 && table.schema ? [exactIdentifier(table.schema)] : [];
    const keys = [...schema, ...qualifier].map((part) => this.key(part));
    return { columns, open: false, relations: [{ keys, columns, open: false }] };
  }

  /** The result of a subquery, under an alias. */
  derived(result: Columns, alias: Identifier | undefined): Offer {
    const columns = result.columns.map(({ name, key }): Column => {
      const reference = name === undefined ? undefined : [...(alias ? [alias] : []), exactIdentifier(name)];
      return { name, key, origin: undefined, reference };
    });
    // Each engine has its own name for an expression with no alias.
    const open = result.open || columns.some(({ name }) => name === undefined);
    return { columns, open, relations: [{ keys: alias ? [this.key(alias)] : [], columns, open }] };
  }

  /** With the first columns renamed. */
  renamed(result: Columns, names: readonly Identifier[] = []): Columns {
    return { ...result, columns: [...names.map((name) => this.named(name)), ...result.columns.slice(names.length)] };
  }

  relation(name: QualifiedName, scope: Scope): Relation {
    const keys = name.map((part) => this.key(part));
    const relation = findRelation(scope, keys);
    if (!relation) throw unknownRelation(show(name), scope);
    return relation;
  }

  column(node: ColumnReference, scope: Scope): Column | undefined {
    const qualifier = node.name.slice(0, -1);
    const key = this.key(node.name.at(-1) ?? { name: '' });
    const places = qualifier.length > 0 ? [this.relation(qualifier, scope)] : [...outward(scope)];
    // To PostgreSQL, a table's name alone is its whole row.
    const wholeRow = this.family === 'postgres' && qualifier.length === 0 && findRelation(scope, [key]);
    const column = findColumn(wholeRow ? [...places, { columns: [], open: true }] : places, key, show(node.name));
    if (column?.origin) this.columns.set(node, column.origin);
    return column;
  }
}
