import type { Scope } from '../../operation/spec.ts';
import type { Values } from '../../operation/values.ts';
import type { ProviderName } from '../../../support/engines.ts';
import type { Key, Table } from '../table.ts';
import type { Constraint } from './constraints.ts';
import { requiredName } from './fields.ts';
import { keyOptions } from './table-parts.ts';

const columnName = requiredName('COLUMN_NAME');

/** The keys that COLUMN_PKEY and COLUMN_UNIQUE make. */
export function readColumnKeys(
  rows: readonly Values[],
  scope: Scope,
  provider: ProviderName | undefined,
): Constraint[] {
  function keyOf(members: readonly Values[]): Key {
    const key = { columns: members.map((row) => ({ name: columnName.read(row, scope, provider) })) };
    for (const row of members) keyOptions.read(key, row, scope, provider);
    return key;
  }
  const primary = rows.filter((row) => row.COLUMN_PKEY);
  const uniques = rows
    .filter((row) => row.COLUMN_UNIQUE)
    .map((row): Constraint => ({ kind: 'unique', object: keyOf([row]) }));
  return primary.length > 0 ? [{ kind: 'primaryKey', object: keyOf(primary) }, ...uniques] : uniques;
}

/** Marks on the columns' rows each key that would be read back the same, and returns the others. */
export function writeColumnKeys(table: Table, rows: readonly Values[], scope: Scope): Constraint[] {
  const positions = new Map(table.columns.map(({ name }, position) => [name, position]));
  const rest: Constraint[] = [];

  /** Its rows, if it lists bare columns in the table's order, from `start` on, and has only options that rows hold. */
  function plainRows(key: Key, options: Values, start: number): Values[] | undefined {
    if (key.comment !== undefined || key.deferrable || key.include?.length || key.columns.length === 0)
      return undefined;
    const members: Values[] = [];
    for (const { name, ...details } of key.columns) {
      const position = (name === undefined ? undefined : positions.get(name)) ?? -1;
      if (position < start || Object.values<unknown>(details).some((detail) => detail !== undefined)) return undefined;
      members.push(rows[position] as Values);
      start = position + 1;
    }
    return keyOptions.write(key, options, scope).length === 0 ? members : undefined;
  }

  const primaryOptions: Values = {};
  const primaryRows = table.primaryKey && plainRows(table.primaryKey, primaryOptions, 0);
  for (const row of primaryRows ?? []) Object.assign(row, primaryOptions, { COLUMN_PKEY: true });
  if (table.primaryKey && !primaryRows) rest.push({ kind: 'primaryKey', object: table.primaryKey });

  // Marked keys are read first, so only a leading run of the uniques may be marked.
  let next = 0;
  for (const object of table.uniques) {
    const options: Values = {};
    const row =
      object.name === undefined && object.columns.length === 1 ? plainRows(object, options, next)?.[0] : undefined;
    if (row && Object.keys(options).length === 0 && !(row.COLUMN_PKEY && Object.keys(primaryOptions).length > 0)) {
      row.COLUMN_UNIQUE = true;
      next = rows.indexOf(row, next) + 1;
    } else {
      rest.push({ kind: 'unique', object });
      next = Infinity;
    }
  }
  return rest;
}
