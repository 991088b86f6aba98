import type { Catalog } from '../../schema/catalog.ts';
import type { View } from '../../schema/objects.ts';
import type { Table } from '../../schema/table.ts';
import type { CatalogTable, SqlCatalog } from '../../sql/catalog.ts';
import { dialectOf, type SqlDialect } from '../../sql/dialect.ts';
import { nameKey } from '../../sql/identifiers.ts';
import { SqlParser } from '../../sql/parser.ts';
import { groupBy, memoized } from '../../../support/collections.ts';
import { TrueupError } from '../../../support/errors.ts';

export const lookupOf = memoized((catalog: Catalog) => new Lookup(catalog));

/** Finds a catalog's tables and views by the names that SQL gives them. */
class Lookup implements SqlCatalog {
  readonly dialect: SqlDialect;
  readonly #defaultSchema: string;
  readonly #byName: Map<string, (Table | View)[]>;
  readonly #described = new Map<Table | View, CatalogTable>();

  constructor({ server, schema, defaultSchema, database }: Catalog) {
    this.dialect = dialectOf(server.provider);
    this.#defaultSchema = defaultSchema ?? database ?? 'main';
    this.#byName = groupBy<string, Table | View>([...schema.tables, ...schema.views], ({ name }) =>
      nameKey(name, this.dialect),
    );
  }

  findTable(name: readonly string[]): CatalogTable | undefined {
    const found = this.#find(name);
    if (!found) return undefined;
    if (!this.#described.has(found)) {
      const stated = {
        schema: found.schema,
        name: found.name,
        columns: found.columns?.map((column) => column.name) ?? [],
      };
      // This is stored first, so that a view that refers to itself does not recurse for ever.
      this.#described.set(found, stated);
      if ('sql' in found)
        this.#described.set(found, {
          ...stated,
          columns: [...stated.columns, ...this.#outputsOf(found).slice(stated.columns.length)],
        });
    }
    return this.#described.get(found);
  }

  /** Undefined for a view. */
  definitionOf(name: readonly string[]): Table | undefined {
    const found = this.#find(name);
    return found && 'sql' in found ? undefined : found;
  }

  #find(parts: readonly string[]): Table | View | undefined {
    const [name = '', schema = this.#defaultSchema] = parts.toReversed();
    const key = (text: string): string => nameKey(text, this.dialect);
    const candidates = this.#byName
      .get(key(name))
      ?.filter((object) => key(object.schema ?? this.#defaultSchema) === key(schema));
    return candidates?.find((object) => object.name === name) ?? candidates?.[0];
  }

  /** A catalog holds a view's query and not its columns. They stay unknown if the parser cannot follow it. */
  #outputsOf({ sql }: View): string[] {
    try {
      const query = new SqlParser({ dialect: this.dialect, variables: false }).parse(sql);
      return query.check(this).outputs?.map(({ name }) => name ?? '') ?? [];
    } catch (error) {
      if (error instanceof TrueupError) return [];
      throw error;
    }
  }
}
