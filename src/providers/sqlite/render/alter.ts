import type { Edit, SubjectOf } from '../../../core/schema/edit.ts';
import { emptyTable, type Column } from '../../../core/schema/table.ts';
import { isConstant, unwrapped } from '../model/defaults.ts';
import { resolveTable } from '../resolve.ts';
import { fold, quote, trimSql, words } from '../syntax.ts';
import { takesRebuild } from './errors.ts';
import { checkSql, columnSql, named, referenceSql } from './tables.ts';

/** Whether ADD COLUMN accepts the column for a table with rows, NOT NULL aside. */
export function canBeAdded({ autoIncrement, generated, default: value }: Column): boolean {
  return !autoIncrement && !generated?.stored && !(value && 'sql' in value && !isConstant(unwrapped(value.sql)));
}

/** Whether an edit can be a clause of the ADD COLUMN for that column. */
export function isClauseOf({ table, object: column }: SubjectOf<'column'>, { action, subject }: Edit): boolean {
  if (action !== 'create' || !('table' in subject) || fold(subject.table.name) !== fold(table.name)) return false;
  if (subject.kind !== 'foreignKey') return subject.kind === 'check';
  return subject.object.columns.length === 1 && fold(subject.object.columns[0] ?? '') === fold(column.name);
}

export function addColumn({ table, object }: SubjectOf<'column'>, clauses: readonly Edit[]): string {
  if (!canBeAdded(object) || object.backfill !== undefined) throw takesRebuild(`add a column such as ${object.name}`);
  const { columns, checks } = resolveTable({ ...emptyTable(table), columns: [object] });
  return words(
    `ALTER TABLE ${quote(table.name)} ADD COLUMN`,
    ...columns.map((column) => columnSql(column)),
    ...checks.map(checkSql),
    ...clauses.map(({ subject }) => {
      if (subject.kind === 'check') return checkSql({ ...subject.object, sql: trimSql(subject.object.sql) });
      return subject.kind === 'foreignKey' && words(named(subject.object.name), referenceSql(subject.object));
    }),
  );
}

export function renameTable(name: string, newName: string): string[] {
  // To SQLite a name that differs only in case is taken.
  const names = fold(name) === fold(newName) ? [name, `trueup_renamed_${name}`, newName] : [name, newName];
  return names.slice(1).map((next, index) => `ALTER TABLE ${quote(names[index] ?? '')} RENAME TO ${quote(next)}`);
}
