import { modifiersOf } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { OperationTarget } from '../../core/operation/target.ts';
import type { Edit, Subject, SubjectOf } from '../../core/schema/edit.ts';
import { readHoldingTable } from '../../core/schema/operations/holding-tables.ts';
import { manageTypes } from '../../core/schema/operations/schema-to-operations.ts';
import { readSequenceFit, readUpdate, readValidation } from '../../core/schema/operations/statements.ts';
import { tableExtras } from '../../core/schema/operations/table-extras.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { TrueupError } from '../../support/errors.ts';
import { partOfEach } from './kinds.ts';
import { readOwnOperation, type OwnType } from './model/own-operations.ts';
import { columnRenderer } from './render/columns.ts';
import { constraintRenderer, indexRenderer } from './render/constraints.ts';
import { grantRenderer } from './render/grants.ts';
import { extensionRenderer, schemaRenderer, sqlObjectRenderer } from './render/objects.ts';
import { ownRenderers } from './render/own-operations.ts';
import { alterTable, joinPieces, unsupported, type RenderOptions, type Piece, type Renderer } from './render/pieces.ts';
import { renderHoldingTable, renderUpdate } from './render/rows.ts';
import { renderFit, sequenceRenderer } from './render/sequences.ts';
import { serverRenderers } from './render/server.ts';
import { createTable, tableRenderer } from './render/tables.ts';
import { domainRenderer, enumRenderer, typeRenderer } from './render/types.ts';
import { viewRenderer } from './render/views.ts';
import { qualified, quote, withoutTerminator } from './syntax.ts';

const renderers: { readonly [Kind in Subject['kind']]: Renderer<SubjectOf<Kind>> } = {
  schema: schemaRenderer,
  extension: extensionRenderer,
  enum: enumRenderer,
  domain: domainRenderer,
  type: typeRenderer,
  sequence: sequenceRenderer,
  table: tableRenderer,
  view: viewRenderer,
  sqlObject: sqlObjectRenderer,
  ...partOfEach('renderer'),
  grant: grantRenderer,
  column: columnRenderer,
  primaryKey: constraintRenderer,
  unique: constraintRenderer,
  check: constraintRenderer,
  foreignKey: constraintRenderer,
  exclusion: constraintRenderer,
  index: indexRenderer,
};

export function targetFor(server: ServerInfo): OperationTarget {
  return {
    server,
    render: (operations) => joinPieces(operations.flatMap((operation) => piecesOf(operation, server))),
    // A routine's body may name what is created after it.
    preamble: (operations) =>
      operations.some(({ type }) => type === 'CREATE_SQL_OBJECT' || type === 'ALTER_SQL_OBJECT')
        ? ['SET check_function_bodies = off']
        : [],
    runsInTransaction(operation) {
      if (operation.type === 'RUN_SQL') return !operation.flag('/SQL_P/OUTSIDE_TRANSACTION');
      if (operation.type === 'UPDATE_ROWS') return !readUpdate(operation).batchSize;
      return !['CREATE_DB', 'DROP_DB'].includes(operation.type) && !modifiersOf(operation).concurrently;
    },
  };
}

function piecesOf(operation: ServerOperation, server: ServerInfo): Piece[] {
  const { type } = operation;
  if (manageTypes.has(type)) return [];
  if (type === 'RUN_SQL') return [withoutTerminator(operation.text('/SQL_P/SQL') ?? '')];
  if (type === 'UPDATE_ROWS') return [renderUpdate(operation)];
  if (type === 'CREATE_HOLDING_TABLE') return [renderHoldingTable(readHoldingTable(operation, 'postgres'))];
  if (type === 'DROP_HOLDING_TABLE') return [`DROP TABLE ${qualified(readHoldingTable(operation, 'postgres').table)}`];
  if (type === 'FIT_SEQUENCE') return [renderFit(readSequenceFit(operation, 'postgres'))];
  if (type === 'VALIDATE_CONSTRAINT') {
    const { table, name } = readValidation(operation, 'postgres');
    return [alterTable(table, `VALIDATE CONSTRAINT ${quote(name)}`)];
  }
  if (Object.hasOwn(serverRenderers, type)) return serverRenderers[type]?.(operation) ?? [];
  if (Object.hasOwn(ownRenderers, type)) {
    const [of, content] = readOwnOperation(operation);
    return ownRenderers[type as OwnType](of, content as never);
  }
  const how = { ...modifiersOf(operation), server };
  const edits = toEdits(operation, 'postgres');
  if (edits.length === 0) throw new TrueupError('unsupported-operation', `PostgreSQL has no operation ${type}.`);
  return edits.flatMap((edit) =>
    edit.action === 'create' && edit.subject.kind === 'table'
      ? createTable(edit.subject, how, tableExtras(operation, 'postgres'))
      : renderEdit(edit, how),
  );
}

/** Not another engine's, and no hint for the planner. Only on a column is `using` a hint. */
function isOurs(attribute: string, { kind }: Subject): boolean {
  if (attribute === 'using') return kind !== 'column';
  return !/^(mysql|sqlite)\.|^(backfill|renamedFrom|dependsOn)$/.test(attribute);
}

function renderEdit(edit: Edit, how: RenderOptions): Piece[] {
  const { subject } = edit;
  const renderer = renderers[subject.kind] as Renderer<Subject>;
  const refuse = (what: string): never => {
    throw unsupported(
      `PostgreSQL cannot ${what} this ${subject.kind.replace('Key', ' key').replace('sqlObject', 'object')}.`,
    );
  };
  switch (edit.action) {
    case 'create':
      return renderer.create(subject, how);
    case 'drop':
      return renderer.drop(subject, how);
    case 'rename':
      return renderer.rename?.(subject, edit.newName) ?? refuse('rename');
    case 'alter':
      return edit.attributes
        .filter((attribute) => isOurs(attribute, subject))
        .flatMap(
          (attribute, _, all) => renderer.alter(subject, attribute, how, all) ?? refuse(`alter "${attribute}" of`),
        );
  }
}
