import { isDatabaseError } from '../../core/connection/database-error.ts';
import { fold } from '../../spec/operations/fold.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { Plan } from '../../planner/plan.ts';
import { makePlan } from '../../planner/planner.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { emptySchema } from '../../core/schema/schema.ts';
import { referencedTable, type Column, type Table } from '../../core/schema/table.ts';
import { indexBy } from '../../support/collections.ts';
import { TrueupError } from '../../support/errors.ts';
import type { Database } from '../../providers/database.ts';

/** The catalog, read afresh. Undefined for a session that has locked tables, and so may not read the others. */
export function catalogIfReadable({ metaStore, session }: Database): Promise<Catalog | undefined> {
  return metaStore.update().catch((error: unknown) => {
    if (session.inTransaction || !isDatabaseError(error, 'database-error')) throw error;
    return undefined;
  });
}

/** Follows the tables of a catalog through operations, one step at a time. */
export class Assessor {
  readonly #database: Database;
  readonly #catalog: Catalog;
  readonly #tables: Map<string, Table>;

  constructor(database: Database, catalog: Catalog) {
    this.#database = database;
    this.#catalog = catalog;
    this.#tables = indexBy(catalog.schema.tables, nameKey);
  }

  /** What a planner makes of the same change, if it is to one of those tables and can be followed. */
  async assess(operations: readonly ServerOperation[], edits: readonly Edit[]): Promise<Plan | undefined> {
    const [first] = edits;
    const table = first && this.#find('table' in first.subject ? first.subject.table : ownName(first));
    if (!first || !table) return undefined;
    if (first.subject.kind === 'table' && first.action !== 'alter') {
      if (first.action !== 'create') this.#tables.delete(nameKey(table));
      if (first.action === 'rename') this.#remember({ ...table, name: first.newName });
      return undefined;
    }
    return this.#planOf(operations, edits, table).catch((error: unknown) => {
      if (error instanceof TrueupError) return undefined;
      throw error;
    });
  }

  /** As the operations so far have left it. A person may have written its name in another case. */
  columnOf(table: QualifiedName, name: string): Column | undefined {
    const { columns = [] } = this.#find(table) ?? {};
    const isAlike = (column: Column): boolean => column.name.toLowerCase() === name.toLowerCase();
    return columns.find((column) => column.name === name) ?? columns.find(isAlike);
  }

  /** The plan that would make the same change, in a database of just this table and its parents. */
  async #planOf(
    operations: readonly ServerOperation[],
    edits: readonly Edit[],
    table: Table,
  ): Promise<Plan | undefined> {
    const { provider, target } = this.#database;
    const keys = [
      ...table.foreignKeys,
      ...edits.flatMap(({ subject }) => (subject.kind === 'foreignKey' ? subject.object : [])),
    ];
    const tables = new Set([table, ...keys.flatMap((key) => this.#find(referencedTable(key)) ?? [])]);
    const { schemas, enums, domains, types } = this.#catalog.schema;
    const schema = { ...emptySchema, schemas, enums, domains, types, tables: [...tables] };
    const catalog = { ...this.#catalog, schema, dependencies: [], unmanaged: [] };
    const { schema: desired, problems } = fold(operations, target, schema);
    if (problems.length > 0) return undefined;
    const plan = await makePlan({ desired, catalog, planning: provider.planning, target });
    const changed = provider.planning.resolve(desired, catalog).tables.find((one) => nameKey(one) === nameKey(table));
    if (changed)
      this.#remember({
        ...changed,
        columns: changed.columns.map((column) => ({ ...column, renamedFrom: undefined, using: undefined })),
      });
    return plan;
  }

  #find(name: QualifiedName | undefined): Table | undefined {
    if (!name) return undefined;
    return this.#tables.get(nameKey(name.schema === this.#catalog.defaultSchema ? { name: name.name } : name));
  }

  #remember(table: Table): void {
    this.#tables.set(nameKey(table), table);
  }
}

function ownName({ subject }: Edit): QualifiedName | undefined {
  return subject.kind === 'table' ? subject.object : undefined;
}
