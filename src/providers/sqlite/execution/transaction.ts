import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import { modifiersOf } from '../../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import { readUpdate } from '../../../core/schema/operations/statements.ts';
import { tableExtras } from '../../../core/schema/operations/table-extras.ts';
import type { Table } from '../../../core/schema/table.ts';
import { TrueupError } from '../../../support/errors.ts';
import { readRebuild } from '../merge/rebuild.ts';
import { tableSql } from '../render/tables.ts';
import { resolveTable } from '../resolve.ts';
import { fold, namesIn } from '../syntax.ts';
import { editsOf, render } from '../target.ts';
import { execute } from './execute.ts';
import { renameOrDrop } from './rename-or-drop.ts';
import { editByRebuild, editedTable, isDoneAlready } from './edit-by-rebuild.ts';
import { OrphanWatch } from './foreign-keys.ts';
import { rebuildTable } from './rebuild-table.ts';
import { buildIndex, createTable } from './stand-ins.ts';

/** What ALTER TABLE says when a rebuild would succeed, or would explain the failure better. */
const needsRebuildError =
  /^(?:cannot drop (?:PRIMARY KEY|UNIQUE)|error in (?!(?:view|trigger) .* after drop column: )|no such (?:function|collation)|unknown function)/;

/** Performs the operations of one transaction, and checks before COMMIT what SQLite did not enforce. */
export class Transaction {
  readonly #session: Session;
  readonly #orphans: OrphanWatch;

  constructor(session: Session) {
    this.#session = session;
    this.#orphans = new OrphanWatch(session);
  }

  /** An operation, with those that join it. */
  async perform(operations: readonly ServerOperation[]): Promise<void> {
    const [first] = operations;
    if (!first) return;
    if (operations.length > 1 && !isOneAlteration(operations)) {
      for (const operation of operations) await this.perform([operation]);
      return;
    }
    if (first.type === 'CREATE_TABLE' || first.type === 'CREATE_INDEX') return this.#create(first);
    if (first.type === 'CREATE_VIEW' || first.type === 'CREATE_SQL_OBJECT') return this.#execute(operations, []);
    if (first.type === 'REBUILD_TABLE') return rebuildTable(this.#session, readRebuild(first), this.#orphans);
    if (first.type === 'RUN_SQL') {
      const sql = render(operations).join('');
      await this.#orphans.watchNamed(namesIn(sql));
      return this.#session.run(sql);
    }
    const edits = operations.flatMap(editsOf);
    if (await isDoneAlready(this.#session, edits[0], modifiersOf(first))) return;
    await this.#watchKeys(first, edits);
    try {
      await this.#execute(operations, edits);
    } catch (error) {
      const table = edits[0] && editedTable(edits[0]);
      if (table === undefined || !takesRebuild(error, edits)) throw error;
      await editByRebuild(this.#session, table, edits, this.#orphans);
    }
  }

  async verify(): Promise<void> {
    await this.#orphans.verify();
  }

  async #create(operation: ServerOperation): Promise<void> {
    // Rendering also refuses what SQLite lacks.
    const [statement] = render([operation]);
    const [{ subject }] = editsOf(operation) as [Edit];
    const { temporary, ifNotExists } = modifiersOf(operation);
    if (subject.kind === 'index') return buildIndex(this.#session, subject.object, subject.table.name, { ifNotExists });
    if (temporary) return this.#execute([operation], []);
    const table = resolveTable(subject.object as Table);
    const sql = tableSql(table, { extra: tableExtras(operation, 'sqlite').constraints });
    await createTable(this.#session, table.name, sql, statement);
    for (const index of table.indexes) await buildIndex(this.#session, index, table.name, { ifNotExists });
  }

  async #execute(operations: readonly ServerOperation[], [edit]: readonly Edit[]): Promise<void> {
    const names = edit && namesAffected(edit);
    for (const sql of render(operations)) {
      await (names ? renameOrDrop(this.#session, sql, names) : execute(this.#session, sql));
    }
    if (edit?.action === 'rename' && edit.subject.kind === 'table')
      this.#orphans.renamed(edit.subject.object.name, edit.newName);
  }

  async #watchKeys(operation: ServerOperation, edits: readonly Edit[]): Promise<void> {
    if (operation.type === 'UPDATE_ROWS') {
      const { name } = readUpdate(operation, 'sqlite').table;
      await this.#orphans.watch(name);
      await this.#orphans.watchChildren(name);
    }
    const fillsRows = edits.some(
      ({ subject }) => subject.kind === 'column' && (subject.object.default ?? subject.object.generated),
    );
    for (const { action, subject } of edits) {
      if (action === 'drop' && subject.kind === 'table') await this.#orphans.watchChildren(subject.object.name);
      if (action === 'create' && subject.kind === 'foreignKey' && fillsRows)
        await this.#orphans.watch(subject.table.name);
    }
  }
}

/** Whether the operations add a column together with its constraints. */
function isOneAlteration([first, ...others]: readonly ServerOperation[]): boolean {
  if (first?.type !== 'ADD_COLUMN' || others.some(({ type }) => type !== 'ADD_CONSTRAINT')) return false;
  return new Set([first, ...others].flatMap(editsOf).map((edit) => fold(editedTable(edit) ?? ''))).size === 1;
}

/** For the forms of ALTER TABLE that compile the whole schema: the names that an affected view or trigger would use. */
function namesAffected({ action, subject }: Edit): string[] | undefined {
  if (subject.kind === 'table') return action === 'rename' ? [subject.object.name] : undefined;
  const compiles = subject.kind === 'column' && (action === 'rename' || action === 'drop');
  return compiles ? [subject.table.name, subject.object.name] : undefined;
}

function takesRebuild(error: unknown, edits: readonly Edit[]): boolean {
  // A rebuild matches columns by name, and would take a renamed one for a new one.
  if (edits.some(({ action, subject }) => action === 'rename' && subject.kind === 'column')) return false;
  if (isDatabaseError(error)) return needsRebuildError.test(error.message);
  return error instanceof TrueupError && error.code === 'unsupported-operation';
}
