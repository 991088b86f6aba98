import { joinedRuns } from '../../core/operation/joined-runs.ts';
import { modifiersOf } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { traitOf } from '../../core/operation/traits.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import type { Edit, SubjectOf } from '../../core/schema/edit.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import type { Column } from '../../core/schema/table.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import type { ProviderName } from '../../support/engines.ts';
import type { PlanStep } from '../plan.ts';
import type { BodyRules, Program } from './rules.ts';
import { changesOfSql } from './sql-changes.ts';

export interface Target extends QualifiedName {
  readonly kind: 'relation' | 'schema' | 'function' | 'procedure' | 'trigger' | 'event';
  /** A trigger's. */
  readonly table?: string;
  /** A routine's, as SQL. */
  readonly arguments?: string;
}

/** With no `from` it adds a column, and with no `to` it drops one. */
export interface ColumnChange {
  readonly from?: string;
  readonly to?: string;
  readonly first?: boolean;
  readonly after?: string;
  readonly invisible?: boolean;
  readonly generated?: boolean;
}

/** What a statement does to the names that bodies use. */
export type Change =
  /** `query` is a view's. `like` is the table whose columns it copies. */
  | {
      readonly action: 'create-relation';
      readonly target: QualifiedName;
      readonly columns?: readonly ColumnChange[];
      readonly like?: QualifiedName;
      readonly query?: string;
      readonly replaces?: boolean;
    }
  | { readonly action: 'create-program'; readonly program: Program; readonly replaces?: boolean }
  | { readonly action: 'drop'; readonly target: Target }
  | { readonly action: 'rename'; readonly target: Target; readonly to: Partial<QualifiedName> }
  /** The columns change together, so that they may swap names. There may be none. */
  | { readonly action: 'alter'; readonly target: QualifiedName; readonly columns: readonly ColumnChange[] }
  | { readonly action: 'set-path'; readonly path: readonly string[] }
  /** Only the database can tell what it did. `sql` is text that it may run. */
  | { readonly action: 'unknown'; readonly sql: string };

/** Whether a body that worked before may fail afterwards. */
export function mayBreak(change: Change, rules: Pick<BodyRules, 'signatureOf'>): boolean {
  switch (change.action) {
    case 'create-relation':
      return change.replaces === true;
    case 'create-program':
      // An overloaded routine is replaced only by one that takes the same calls.
      return change.replaces === true && change.program.parameters !== undefined && !rules.signatureOf;
    case 'alter':
      return change.columns.some(({ from, to, first, after }) => from !== to || first || after !== undefined);
    case 'drop':
      return change.target.kind !== 'trigger' && change.target.kind !== 'event';
    default:
      return change.action !== 'set-path';
  }
}

/** Goes by a step's operations, and by the tokens of the SQL that its author wrote. */
export function changesOf({ operations }: PlanStep, provider: ProviderName, rules: BodyRules): Change[] {
  const ofOperation = (operation: ServerOperation): Change[] => {
    if (operation.type === 'RUN_SQL') {
      const isHarmless = traitOf(operation) === 'writes-rows';
      return isHarmless ? [] : changesOfSql(operation.text('/SQL_P/SQL') ?? '', dialectOf(provider), rules);
    }
    const own = rules.changesOf?.(operation);
    return own ?? toEdits(operation, provider).flatMap((edit) => changesOfEdit(edit, operation, rules));
  };
  return joinedRuns(operations).flatMap((joined) => {
    const changes = joined.flatMap(ofOperation);
    const [first] = changes;
    if (joined.length === 1 || first?.action !== 'alter') return changes;
    const columns = changes.flatMap((change) => (change.action === 'alter' ? change.columns : []));
    return [{ ...first, columns }, ...changes.filter(({ action }) => action !== 'alter')];
  });
}

export function addedColumn({ name, generated, mysql }: Column): ColumnChange {
  return { to: name, generated: generated !== undefined, invisible: mysql?.invisible };
}

function changesOfEdit(edit: Edit, operation: ServerOperation, rules: BodyRules): Change[] {
  const { action, subject } = edit;
  if (subject.kind === 'column') return [columnChange(edit, subject, operation)];
  if ('table' in subject) return [{ action: 'alter', target: subject.table, columns: [] }];
  if (subject.kind === 'sqlObject') return programChanges(edit, subject.object, operation, rules);
  if (subject.kind === 'extension') return action === 'create' ? [] : [{ action: 'unknown', sql: '' }];
  if (!['schema', 'table', 'view', 'sequence', 'enum', 'domain', 'type'].includes(subject.kind)) return [];

  const { schema, name = '' } = subject.object;
  const target: Target = { kind: subject.kind === 'schema' ? 'schema' : 'relation', schema, name };
  if (action === 'drop') return [{ action, target }];
  if (action === 'rename') return [{ action, target, to: { name: edit.newName } }];
  if (subject.kind === 'schema') return [];
  if (subject.kind === 'view' && (action === 'create' || edit.attributes.includes('sql'))) {
    const replaces = action === 'alter' || modifiersOf(operation).orReplace;
    const columns = subject.object.columns?.map((column) => ({ to: column.name }));
    return [{ action: 'create-relation', target, columns, query: subject.object.sql, replaces }];
  }
  if (action === 'alter') return [{ action, target, columns: [] }];
  // A partition or a child may list none of the columns that it has.
  const { columns = [], postgres } = subject.kind === 'table' ? subject.object : {};
  const isWhole = columns.length > 0 && !postgres?.inherits;
  return [{ action: 'create-relation', target, columns: isWhole ? columns.map(addedColumn) : undefined }];
}

function columnChange(edit: Edit, { table, object }: SubjectOf<'column'>, operation: ServerOperation): Change {
  const { first, after } = modifiersOf(operation);
  const { name, renamedFrom = name } = object;
  const change = {
    create: { ...addedColumn(object), first, after },
    drop: { from: name },
    rename: { from: name, to: edit.action === 'rename' ? edit.newName : name },
    alter: { from: renamedFrom, to: name, first, after },
  }[edit.action];
  return { action: 'alter', target: table, columns: [change] };
}

function programChanges(edit: Edit, object: SqlObject, operation: ServerOperation, rules: BodyRules): Change[] {
  const { schema, name, table } = object;
  const kinds: Partial<Record<string, Target['kind']>> = {
    function: 'function',
    aggregate: 'function',
    procedure: 'procedure',
    trigger: 'trigger',
    event: 'event',
    virtualTable: 'relation',
  };
  const kind = kinds[object.kind];
  if (!kind) return [];
  const target = { kind, schema, name, table, arguments: object.arguments };
  if (edit.action === 'drop') return [{ action: 'drop', target }];
  if (edit.action === 'rename') return [{ action: 'rename', target, to: { name: edit.newName } }];
  if (kind === 'relation') return [{ action: 'create-relation', target }];
  const program = (edit.action === 'create' || edit.attributes.includes('sql')) && rules.parse(object.sql);
  const replaces = edit.action === 'alter' || modifiersOf(operation).orReplace;
  return program
    ? [{ action: 'create-program', program: { ...program, schema: schema ?? program.schema }, replaces }]
    : [];
}
