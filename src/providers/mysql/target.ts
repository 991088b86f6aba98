import { modifiersOf, type Modifiers } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { OperationTarget } from '../../core/operation/target.ts';
import type { Edit, SubjectOf } from '../../core/schema/edit.ts';
import { tableExtras } from '../../core/schema/operations/table-extras.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { capabilitiesOf } from './capabilities.ts';
import { unsupportedOperation } from './render/errors.ts';
import { missingFeature, partsOf } from './resolve/unsupported.ts';
import { partClauses } from './render/clauses.ts';
import { indexBodySql, indexKind } from './render/constraints.ts';
import { programStatements, sequenceStatements, viewSql } from './render/objects.ts';
import { otherStatements } from './render/statements.ts';
import { createTableSql, encodingSql, tableOptionsSql } from './render/tables.ts';
import { afterPreamble, preamble } from './render/script.ts';
import { identifier, qualified, words } from './syntax.ts';
import { partitionClause } from './syntax/partitions.ts';

export function targetFor(server: ServerInfo): OperationTarget {
  const render = (operations: readonly ServerOperation[]): string[] => {
    const statements = operations.flatMap((operation) => statementsOf(operation, server, operations.length === 1));
    return joinAlterations(statements).map((each) => (typeof each === 'string' ? each : alterationSql(each)));
  };
  return {
    server,
    render,
    preamble,
    afterPreamble: (operations) => afterPreamble(operations, { server, render }),
    runsInTransaction: ({ type }) => type === 'UPDATE_ROWS',
  };
}

/** One ALTER TABLE. */
interface Alteration extends Pick<Modifiers, 'algorithm' | 'lock'> {
  readonly table: string;
  readonly clauses: readonly string[];
  /** It follows the clauses, with no comma. */
  readonly partitioning?: string;
}

type Statement = string | Alteration;

/** `alone` says that no other operation is rendered with it. */
function statementsOf(operation: ServerOperation, server: ServerInfo, alone: boolean): Statement[] {
  const edits = toEdits(operation, server.provider);
  if (edits.length === 0) return otherStatements(operation, server);
  const modifiers = modifiersOf(operation);
  return edits.flatMap((edit): Statement[] => {
    refuseMissing(edit, server);
    const { action, subject } = edit;
    if (!('table' in subject)) return objectStatements(edit, operation, server);
    if (subject.table.name === '')
      throw unsupportedOperation(server, 'find an index without its table', 'Set INDEX_ON_TABLE.');
    const clauses = partClauses(edit, subject, modifiers, server);
    const standsAlone = alone && subject.kind === 'index' && (action === 'create' || action === 'drop');
    if (standsAlone && !modifiers.algorithm && !modifiers.lock) return [indexSql(action, subject, modifiers, server)];
    return [{ ...modifiers, table: qualified(subject.table), clauses }];
  });
}

function refuseMissing({ action, subject }: Edit, server: ServerInfo): void {
  const subjects = subject.kind === 'table' && action === 'create' ? [subject, ...partsOf(subject.object)] : [subject];
  const feature = subjects.map((each) => missingFeature(each, capabilitiesOf(server))).find(Boolean);
  if (feature) throw unsupportedOperation(server, `${action} this ${subject.kind}, as it has no ${feature}`);
}

/** For an edit of anything but a part of a table. */
function objectStatements(edit: Edit, operation: ServerOperation, server: ServerInfo): Statement[] {
  const { kind, object } = edit.subject;
  const modifiers = modifiersOf(operation);
  const has = capabilitiesOf(server);
  if (kind === 'sqlObject') return programStatements(edit, object, modifiers, server);
  if (kind === 'schema') {
    if (edit.action === 'alter') return [`ALTER DATABASE ${encodingSql(object.mysql ?? {}, has)}`];
    throw unsupportedOperation(server, `${edit.action} a schema`, 'Use CREATE_DB or DROP_DB.');
  }
  if (kind !== 'table' && kind !== 'view' && kind !== 'sequence') return [];

  const name = qualified(object);
  if (edit.action === 'drop')
    return [
      words('DROP', modifiers.temporary && 'TEMPORARY', kind.toUpperCase(), modifiers.ifExists && 'IF EXISTS', name),
    ];
  if (edit.action === 'rename') return [`RENAME TABLE ${name} TO ${qualified({ ...object, name: edit.newName })}`];
  if (kind === 'sequence') return sequenceStatements(edit, object, modifiers);
  if (kind === 'view') {
    if (modifiers.temporary) throw unsupportedOperation(server, 'create a temporary view');
    return [viewSql(object, edit.action === 'alter' ? { orReplace: true } : modifiers)];
  }
  if (edit.action === 'alter') {
    const repartitions = edit.attributes.some((attribute) => attribute.startsWith('mysql.partition'));
    const clauses = tableOptionsSql(object, has, edit.attributes);
    const partitioning = repartitions ? (partitionClause(object.mysql ?? {}) ?? 'REMOVE PARTITIONING') : undefined;
    return clauses.length > 0 || partitioning ? [{ ...modifiers, table: name, clauses, partitioning }] : [];
  }
  const { constraints } = tableExtras(operation, server.provider);
  if (object.columns.length === 0)
    throw unsupportedOperation(server, 'create a table with no columns', 'Add a row to FIELDS_A.');
  return [createTableSql(object, has, modifiers, constraints)];
}

function indexSql(action: string, index: SubjectOf<'index'>, modifiers: Modifiers, server: ServerInfo): string {
  const place = `${identifier(index.object.name)} ON ${qualified(index.table)}`;
  if (action === 'drop') return words('DROP INDEX', modifiers.ifExists && 'IF EXISTS', place);
  const body = indexBodySql(index.object, capabilitiesOf(server));
  return words('CREATE', indexKind(index.object), 'INDEX', modifiers.ifNotExists && 'IF NOT EXISTS', place, body);
}

/** Consecutive changes to one table are one ALTER TABLE. */
function joinAlterations(statements: readonly Statement[]): Statement[] {
  const joined: Statement[] = [];
  for (const next of statements) {
    const last = joined.at(-1);
    if (typeof next === 'object' && typeof last === 'object' && last.table === next.table) {
      const { partitioning = last.partitioning, algorithm = last.algorithm, lock = last.lock } = next;
      joined.splice(-1, 1, { ...next, clauses: [...last.clauses, ...next.clauses], partitioning, algorithm, lock });
    } else joined.push(next);
  }
  return joined;
}

function alterationSql({ table, clauses, partitioning, algorithm, lock }: Alteration): string {
  const all = [...clauses, ...(algorithm ? [`ALGORITHM=${algorithm}`] : []), ...(lock ? [`LOCK=${lock}`] : [])];
  const list = all.length > 1 ? `\n  ${all.join(',\n  ')}` : all.map((clause) => ` ${clause}`).join('');
  return `ALTER TABLE ${table}${list}${partitioning ? `\n${partitioning}` : ''}`;
}
