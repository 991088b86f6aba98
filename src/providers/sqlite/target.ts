import { modifiersOf } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { OperationTarget } from '../../core/operation/target.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { heldColumns, readHoldingTable } from '../../core/schema/operations/holding-tables.ts';
import { readUpdate } from '../../core/schema/operations/statements.ts';
import { tableExtras } from '../../core/schema/operations/table-extras.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { readRebuild } from './merge/rebuild.ts';
import { addColumn, isClauseOf } from './render/alter.ts';
import { renderEdit } from './render/edits.ts';
import { unsupported } from './render/errors.ts';
import { rebuildStatements } from './render/rebuild.ts';
import { quote, trimSql, words } from './syntax.ts';

export function targetFor(server: ServerInfo): OperationTarget {
  return {
    server,
    render,
    preamble: (operations) =>
      operations.some(({ type }) => type === 'REBUILD_TABLE' || type === 'DROP_TABLE')
        ? ['PRAGMA foreign_keys = OFF']
        : [],
    runsInTransaction: (operation) =>
      !['CREATE_DB', 'DROP_DB'].includes(operation.type) &&
      !(operation.type === 'RUN_SQL' && operation.flag('/SQL_P/OUTSIDE_TRANSACTION')),
  };
}

export function editsOf(operation: ServerOperation): Edit[] {
  return toEdits(operation, 'sqlite');
}

export function render(operations: readonly ServerOperation[]): string[] {
  const [first] = operations;
  if (first?.type === 'ADD_COLUMN' && operations.length > 1) {
    const [edit, ...clauses] = operations.flatMap(editsOf);
    const subject = edit?.subject;
    if (subject?.kind === 'column' && clauses.every((clause) => isClauseOf(subject, clause)))
      return [addColumn(subject, clauses)];
  }
  return operations.flatMap(renderOne);
}

function renderOne(operation: ServerOperation): string[] {
  switch (operation.type) {
    case 'REBUILD_TABLE':
      return rebuildStatements(readRebuild(operation));
    case 'RUN_SQL':
      return [trimSql(operation.text('/SQL_P/SQL') ?? '')];
    case 'UPDATE_ROWS':
      return [updateSql(operation)];
    case 'CREATE_HOLDING_TABLE':
    case 'DROP_HOLDING_TABLE':
      return [holdingSql(operation)];
    // A database is a file, which is made or removed with no SQL.
    case 'CREATE_DB':
    case 'DROP_DB':
      return [];
  }
  const edits = editsOf(operation);
  if (edits.length === 0) throw unsupported(`perform ${operation.type}`);
  const constraints = operation.type === 'CREATE_TABLE' ? tableExtras(operation, 'sqlite').constraints : [];
  return edits.flatMap((edit) =>
    edit.action === 'create' && edit.subject.kind === 'column'
      ? [addColumn(edit.subject, [])]
      : renderEdit(edit, modifiersOf(operation), constraints),
  );
}

function holdingSql(operation: ServerOperation): string {
  const holding = readHoldingTable(operation, 'sqlite');
  const name = quote(holding.table.name);
  if (operation.type === 'DROP_HOLDING_TABLE') return `DROP TABLE temp.${name}`;
  return `CREATE TEMP TABLE ${name} AS SELECT ${heldColumns(holding, quote)} FROM ${quote(holding.source.name)}`;
}

function updateSql(operation: ServerOperation): string {
  const { table, assignments, where } = readUpdate(operation, 'sqlite');
  const values = assignments.map(({ column, sql }) => `${quote(column)} = ${trimSql(sql)}`).join(', ');
  return words(`UPDATE OR ABORT ${quote(table.name)} SET ${values}`, where && `WHERE ${trimSql(where)}`);
}
