import type { Table } from '../../core/schema/table.ts';
import type { ProviderName } from '../../support/engines.ts';
import type { Finding } from '../meaning/finding.ts';
import type { TableFinder } from '../meaning/table-finder.ts';

export interface LintContext {
  readonly tables: TableFinder;
  readonly provider?: ProviderName;
  /** Whether the engine gives a foreign key an index by itself. */
  readonly indexesForeignKeys?: boolean;
}

export type TableRule = (table: Table, context: LintContext) => Iterable<Finding>;
