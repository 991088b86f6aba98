import { identifySubject } from '../../../core/schema/identity.ts';
import { findTable } from '../../../planner/future-rows.ts';
import { unfinishedMarks } from '../../../planner/hints/marks.ts';
import type { PlacedStep } from '../../../planner/rule.ts';
import type { Step, Work } from '../../../planner/step.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import type { Rename } from '../../../core/schema/renames.ts';
import type { Table } from '../../../core/schema/table.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { expressionOf, isComputed, statedColumn } from '../model/columns.ts';
import { clientsBreak } from '../hazards.ts';
import type { Context } from '../nodes.ts';
import { usesAny } from '../syntax.ts';
import { dropAndCreate, editStep, unmanagedObstacles } from './steps.ts';

export function rename({ subject, newName }: Rename, context: Context): Step[] {
  const asRename: Edit = { action: 'rename', subject, newName };
  const hazards = [clientsBreak(identifySubject(subject), 'renamed')];
  if (!('table' in subject)) return [editStep(asRename, context, { hazards })];
  const group = `rename\0${subject.table.name}`;
  if (subject.kind === 'index') return [editStep(asRename, context, { group })];

  const table = findTable(context.schemas.live, subject.table);
  // This has the new names in its expression.
  const column = table?.columns.find(({ name }) => name === newName) ?? subject.object;
  // Some servers rename a column only by restating it, which must keep its mark.
  const mark = context.hints.of(subject.table, newName).needsMark && { comment: unfinishedMarks.using };
  const object = { ...statedColumn(column, table), ...mark, name: subject.object.name };
  const has = capabilitiesOf(context.target.server);
  const edit: Edit =
    isComputed(column) && !has.renamesInExpressions
      ? {
          action: 'alter',
          subject: { ...subject, object: { ...object, name: newName, renamedFrom: object.name } },
          attributes: ['name'],
        }
      : { action: 'rename', subject: { ...subject, object }, newName };
  const recased = newName.toLowerCase() === object.name.toLowerCase();
  const obstacles = has.renameColumn ? [] : unmanagedObstacles('column', subject.table.name, newName, context);
  return [editStep(edit, context, { hazards: recased ? [] : hazards, obstacles, group })];
}

/** Comes before the renames. The statement that swaps the converted values in takes the mark away. */
export function markConversions(steps: readonly PlacedStep[], context: Context): Work[] {
  return steps.flatMap(({ rename }) => {
    if (rename?.subject.kind !== 'column') return [];
    const { subject, newName } = rename;
    if (!context.hints.of(subject.table, newName).needsMark) return [];
    const column = statedColumn(subject.object, findTable(context.schemas.live, subject.table));
    const marked = { ...subject, object: { ...column, comment: unfinishedMarks.using } };
    return editStep({ action: 'alter', subject: marked, attributes: ['comment'] }, context);
  });
}

/** MySQL renames a column only if the same statement restates each expression that uses it. `table` has the new names. */
export function restatedExpressions(table: Table, renamed: ReadonlySet<string>): Edit[] {
  const uses = (sql: string | undefined): boolean => usesAny(sql, renamed);
  const home = { name: table.name };
  const subjects = [
    ...table.checks.filter(({ sql }) => uses(sql)).map((object) => ({ kind: 'check', table: home, object }) as const),
    ...table.indexes
      .filter(({ columns }) => columns.some(({ sql }) => uses(sql)))
      .map((object) => ({ kind: 'index', table: home, object }) as const),
  ];
  const generated = table.columns.filter((column) => !renamed.has(column.name) && uses(expressionOf(column)));
  return [
    ...generated.map((column): Edit => ({
      action: 'alter',
      subject: { kind: 'column', table: home, object: statedColumn(column, table) },
      attributes: [column.generated ? 'generated' : 'default'],
    })),
    ...subjects.flatMap(dropAndCreate),
  ];
}
