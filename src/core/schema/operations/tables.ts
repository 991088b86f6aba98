import { nameValue } from '../../operation/identifiers.ts';
import type { ServerOperation } from '../../operation/server-operation.ts';
import { itemsOf } from '../../operation/values.ts';
import { TrueupError } from '../../../support/errors.ts';
import type { Mutable, QualifiedName } from '../common.ts';
import { emptyTable, type ReferenceRows, type Table } from '../table.ts';
import { readColumnKeys, writeColumnKeys } from './column-keys.ts';
import { tableColumns } from './columns.ts';
import { addConstraint, type Constraint, readConstraints } from './constraints.ts';
import {
  identifier,
  innerScope,
  list,
  mapRead,
  optionalList,
  plain,
  record,
  requiredName,
  type Codec,
} from './fields.ts';
import { annotated, OptionCodec } from './options.ts';
import { inheritedTables, writtenConstraints } from './table-extras.ts';
import { index } from './table-parts.ts';

/** The list of a table that holds each kind of constraint, but for its one primary key. */
export const constraintLists = {
  unique: 'uniques',
  check: 'checks',
  foreignKey: 'foreignKeys',
  exclusion: 'exclusions',
} as const;

type Parts = 'columns' | 'primaryKey' | 'indexes' | 'rows' | (typeof constraintLists)[keyof typeof constraintLists];

const nameFields = { schema: identifier('TABLE_SCHEMA'), name: requiredName('TABLE_NAME') };

export const tableName = record<QualifiedName>(nameFields);

const heading = annotated<Omit<Table, Parts>, 'renamedFrom'>(new OptionCodec('table', ['renamedFrom']), {
  ...nameFields,
  comment: plain('TABLE_COMMENT'),
});

/** A table without its parts. */
export const bareTable: Codec<Table> = mapRead(heading, (table) => ({ ...emptyTable(table), ...table }));

const cellName = requiredName('COLUMN_NAME');

const cell: Codec<readonly [string, string | null]> = {
  write([column, value], values) {
    values.COLUMN_NAME = nameValue(column);
    if (value !== null) values.CELL_VALUE = value;
  },
  read: (values, scope, provider) => [
    cellName.read(values, scope, provider),
    (values.CELL_VALUE as string | undefined) ?? null,
  ],
};

const referenceRows = record<ReferenceRows>({
  values: optionalList('ROWS_S', list('CELLS_A', cell)),
  file: plain('ROWS_FILE'),
  encoding: plain('ROWS_ENCODING'),
  key: optionalList('ROWS_KEY_S', cellName),
  complete: plain('ROWS_COMPLETE'),
});

const indexes = list('INDEXES_S', index);
const primaryKeyName = identifier('PKEY_NAME');

function attach(table: Mutable<Table>, { kind, object }: Constraint): void {
  if (kind !== 'primaryKey') (table[constraintLists[kind]] as unknown[]).push(object);
  else if (!table.primaryKey) table.primaryKey = object;
  else {
    throw new TrueupError('duplicate-primary-key', `the table "${table.name}" is given two primary keys`, {
      hint: 'For a key of several columns, set COLUMN_PKEY on each, or list them in one item of KEYS_S.',
    });
  }
}

/** A table with all its parts. */
export const wholeTable: Codec<Table> = {
  write(table, values, scope) {
    bareTable.write(table, values, scope);
    tableColumns.write(table.columns, values, scope);
    const keys = writeColumnKeys(table, itemsOf(values, 'FIELDS_A'), innerScope(scope, 'FIELDS_A'));
    const name = keys[0]?.kind === 'primaryKey' ? undefined : table.primaryKey?.name;
    if (name !== undefined) primaryKeyName.write(name, values, scope);
    for (const key of keys) addConstraint(key, values, scope);
    for (const object of table.checks) addConstraint({ kind: 'check', object }, values, scope);
    for (const object of table.foreignKeys) addConstraint({ kind: 'foreignKey', object }, values, scope);
    for (const object of table.exclusions) addConstraint({ kind: 'exclusion', object }, values, scope);
    indexes.write(table.indexes, values, scope);
    if (table.rows) referenceRows.write(table.rows, values, scope);
  },

  read(values, scope, provider) {
    const table: Mutable<Table> = bareTable.read(values, scope, provider);
    table.columns = tableColumns.read(values, scope, provider);
    for (const key of readColumnKeys(itemsOf(values, 'FIELDS_A'), innerScope(scope, 'FIELDS_A'), provider)) {
      attach(table, key);
    }
    const name = primaryKeyName.read(values, scope, provider);
    if (name !== undefined && table.primaryKey) table.primaryKey = { name, ...table.primaryKey };
    for (const constraint of readConstraints(values, scope, provider)) attach(table, constraint);
    for (const constraint of writtenConstraints(values, provider)) attach(table, constraint);
    table.indexes = indexes.read(values, scope, provider);

    const rows = referenceRows.read(values, scope, provider);
    if (Object.keys(rows).length > 0) table.rows = rows.file === undefined ? { values: [], ...rows } : rows;
    const inherits = inheritedTables(values, provider);
    if (inherits.length > 0) {
      table.postgres = { ...table.postgres, inherits: [...(table.postgres?.inherits ?? []), ...inherits] };
    }
    return table;
  },
};

/** For a new operation of any type that extends CREATE_TABLE. */
export function writeTable(operation: ServerOperation, table: Table): ServerOperation {
  wholeTable.write(table, operation.values, operation.spec);
  return operation;
}

export function readTable({ values, spec, provider: own }: ServerOperation, provider = own): Table {
  return wholeTable.read(values, spec, provider);
}
