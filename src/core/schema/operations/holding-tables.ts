import type { Destination, ServerOperation } from '../../operation/server-operation.ts';
import type { ProviderName } from '../../../support/engines.ts';
import type { QualifiedName } from '../common.ts';
import { flag, identifier, list, record, requiredName, sql } from './fields.ts';
import { build } from './statements.ts';
import { tableName } from './tables.ts';

/** What CREATE_HOLDING_TABLE says. DROP_HOLDING_TABLE says only `table`. */
export interface HoldingTable {
  readonly table: QualifiedName;
  readonly source: QualifiedName;
  readonly columns?: readonly { readonly name: string; readonly sql?: string }[];
  readonly only?: boolean;
  readonly noData?: boolean;
  readonly withoutTriggers?: boolean;
}

const holdingTable = record<HoldingTable>({
  table: tableName,
  source: record<QualifiedName>({ schema: identifier('SOURCE_SCHEMA'), name: requiredName('SOURCE_NAME') }),
  columns: list('COLUMNS_A', record({ name: requiredName('COLUMN_NAME'), sql: sql('COLUMN_VALUE') })),
  only: flag('SOURCE_ONLY'),
  noData: flag('WITH_NO_DATA'),
  withoutTriggers: flag('WITHOUT_TRIGGERS'),
});

export function createHoldingTable(content: HoldingTable, target: Destination): ServerOperation {
  return build('CREATE_HOLDING_TABLE', holdingTable, content, target);
}

export function dropHoldingTable(table: QualifiedName, target: Destination): ServerOperation {
  return build('DROP_HOLDING_TABLE', tableName, table, target);
}

export function readHoldingTable({ values, spec }: ServerOperation, provider: ProviderName): HoldingTable {
  return holdingTable.read(values, spec, provider);
}

/** The select list that fills the table. */
export function heldColumns({ columns = [] }: HoldingTable, quote: (name: string) => string): string {
  return columns.map(({ name, sql: value }) => (value ? `${value} AS ${quote(name)}` : quote(name))).join(', ') || '*';
}
