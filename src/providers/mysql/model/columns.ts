import type { Column, Table } from '../../../core/schema/table.ts';
import { isBareDefault } from './defaults.ts';
import { sparse } from './sparse.ts';

/** The column, index or constraint of exactly this name. */
export function named<T extends { readonly name?: string }>(parts: readonly T[], name?: string): T | undefined {
  return parts.find((part) => part.name === name);
}

/** The default of a resolved or live column, which is always SQL. */
export function defaultOf(column: Column): string | undefined {
  return column.default && 'sql' in column.default ? column.default.sql : undefined;
}

/** The SQL that gives the column a value: its generation expression, or else its default. */
export function expressionOf(column: Column): string | undefined {
  return column.generated?.sql ?? defaultOf(column);
}

/** Whether it is generated, or has a default that may read other columns. */
export function isComputed(column: Column): boolean {
  return column.generated !== undefined || !isBareDefault(defaultOf(column) ?? 'NULL');
}

export function drawsOnSequence(column: Column): boolean {
  return /\bnext(?:val| value)\b/i.test(defaultOf(column) ?? '');
}

export function isRetyped(old: Column, column: Column): boolean {
  return old.type !== column.type || old.collation !== column.collation;
}

export function isTimestamp({ type }: Column): boolean {
  return /^timestamp\b/i.test(type);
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
