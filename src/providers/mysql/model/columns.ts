import type { Column, Table } from '../../../core/schema/table.ts';
import { sparse } from './sparse.ts';

/** The default of a resolved or live column, which is always SQL. */
export function defaultOf(column: Column): string | undefined {
  return column.default && 'sql' in column.default ? column.default.sql : undefined;
}

/** The SQL that gives the column a value: its generation expression, or else its default. */
export function expressionOf(column: Column): string | undefined {
  return column.generated?.sql ?? defaultOf(column);
}

export function isVirtual({ generated }: Column): boolean {
  return generated !== undefined && !generated.stored;
}

/** The column as an operation carries it: without hints, and without the encoding that it inherits from `table`. */
export function statedColumn(column: Column, table: Table | undefined): Column {
  const inherits =
    table && column.collation === table.mysql?.collation && column.mysql?.charset === table.mysql?.charset;
  const hints = { renamedFrom: undefined, backfill: undefined, using: undefined };
  return sparse({
    ...column,
    ...hints,
    ...(inherits && { collation: undefined, mysql: { ...column.mysql, charset: undefined } }),
  });
}
