import type { Connection } from '../core/connection/connection.ts';
import { ServerOperation } from '../core/operation/server-operation.ts';
import { loadProvider } from '../providers/registry.ts';
import { emptyCatalog } from '../core/schema/catalog.ts';
import { writeTable } from '../core/schema/operations/tables.ts';
import { emptySchema } from '../core/schema/schema.ts';
import { type DefaultValue, emptyTable, type ReferentialAction, type Table } from '../core/schema/table.ts';
import type { ProviderName } from '../support/engines.ts';

/** An open connection. A provider's name is enough to render an operation, and to create or drop a database. */
export type OperationContext = Connection | ProviderName;

/** One column for `prepareCreateTable`. Names are exact. */
export interface ColumnArgument {
  readonly name: string;
  /** The engine's own type, or a portable one such as `string` or `gint64`. */
  readonly type: string;
  readonly notNull?: boolean;
  readonly unique?: boolean;
  /** All the columns that have this make one key. */
  readonly primaryKey?: boolean;
  readonly autoIncrement?: boolean;
  readonly default?: DefaultValue;
  readonly references?: {
    readonly table: string;
    /** For a key of several columns, pairs of this table's column and the other's. Default: the primary key. */
    readonly column?: string | readonly (readonly [own: string, referenced: string])[];
    readonly onDelete?: ReferentialAction;
    readonly onUpdate?: ReferentialAction;
  };
}

/** An empty operation that can be rendered and performed. */
export async function createOperation(type: string, context: OperationContext): Promise<ServerOperation> {
  if (typeof context !== 'string') return context.createOperation(type);
  const server = { provider: context };
  const provider = await loadProvider(context);
  const plain = provider.target(server);
  return new ServerOperation(type, {
    server,
    render: (operations) => plain.render(operations),
    runsInTransaction: (operation) => plain.runsInTransaction(operation),
    async perform(operation, options) {
      const { performUnconnected } = await import('./operations/perform-unconnected.ts');
      await performUnconnected(operation, provider.execution, options);
    },
  });
}

/** Set `/SERVER_CNX_P`, or for SQLite `/DB_DEF_P/DB_DIR`, to say where. */
export async function prepareCreateDatabase(provider: ProviderName, name: string): Promise<ServerOperation> {
  return (await createOperation('CREATE_DB', provider)).setName('/DB_DEF_P/DB_NAME', name);
}

export async function prepareDropDatabase(provider: ProviderName, name: string): Promise<ServerOperation> {
  return (await createOperation('DROP_DB', provider)).setName('/DB_DESC_P/DB_NAME', name);
}

export async function prepareCreateTable(
  context: OperationContext,
  name: string,
  columns: readonly ColumnArgument[],
): Promise<ServerOperation> {
  const server = typeof context === 'string' ? { provider: context } : context.server;
  const provider = await loadProvider(server.provider);
  const table = tableOf(name, columns);
  // Resolving gives portable types and literal defaults the engine's spelling. It is not told of the other tables.
  const alone = { ...emptySchema, tables: [{ ...table, foreignKeys: [] }] };
  const [resolved = table] = provider.planning.resolve(alone, emptyCatalog(server)).tables;
  return writeTable(await createOperation('CREATE_TABLE', context), { ...table, columns: resolved.columns });
}

function tableOf(tableName: string, columns: readonly ColumnArgument[]): Table {
  const key = columns.filter(({ primaryKey }) => primaryKey).map(({ name }) => ({ name }));
  return {
    ...emptyTable({ name: tableName }),
    columns: columns.map(({ name, type, notNull, autoIncrement, default: preset }) => ({
      name,
      type,
      notNull,
      autoIncrement,
      default: preset,
    })),
    primaryKey: key.length > 0 ? { columns: key } : undefined,
    uniques: columns.filter(({ unique }) => unique).map(({ name }) => ({ columns: [{ name }] })),
    foreignKeys: columns.flatMap(({ name, references }) => {
      if (!references) return [];
      const { table, column, onDelete, onUpdate } = references;
      const pairs = typeof column === 'string' ? [[name, column] as const] : column;
      const own = pairs?.map(([first]) => first) ?? [name];
      return { columns: own, references: { table, columns: pairs?.map(([, second]) => second) }, onDelete, onUpdate };
    }),
  };
}
