import { nameKey, nameLabel, type QualifiedName } from '../../core/schema/common.ts';
import type { WholeSubject } from '../../core/schema/edit.ts';
import { kindList, kinds, type KindInfo } from '../../core/schema/kinds.ts';
import type { Grant, Sequence, View } from '../../core/schema/objects.ts';
import { objectsOf, subjectsOf, type AnyObject, type Schema } from '../../core/schema/schema.ts';
import { kindOf } from '../../core/schema/subjects.ts';
import type { Table } from '../../core/schema/table.ts';
import type { Problem } from '../../support/errors.ts';
import type { Origins } from '../origins.ts';
import type { Finding, Report } from './finding.ts';
import { badRenames, repeatedNames, repeats } from './names.ts';
import { judgeReference } from './references.ts';
import { columnHint, lacksColumn, TableFinder } from './table-finder.ts';
import { judgeTable } from './tables.ts';

export interface Surroundings {
  readonly origins: Origins;
  /** Tables that other documents add. */
  readonly otherTables?: readonly Table[];
  /** Whether there may be tables that nobody has told us of. */
  readonly open: boolean;
}

/** Errors of meaning in the merged specs: names used twice, and names that lead nowhere. */
export function checkMeaning(schema: Schema, { origins, otherTables = [], open }: Surroundings): Problem[] {
  const problems: Problem[] = [];
  const report: Report = (object, finding) => {
    // What operations built has its own check, but names must differ whatever defines them.
    if (origins.isFolded(object) && finding.at.join() !== 'name') return;
    if (!(open && finding.code === 'unknown-table')) problems.push(origins.problem(object, finding));
  };
  const each = <Item extends object>(items: readonly Item[], judge: (item: Item) => Iterable<Finding>): void => {
    for (const item of items) for (const finding of judge(item)) report(item, finding);
  };
  const tables = new TableFinder([...schema.tables, ...otherTables]);

  checkDuplicates(schema, origins, report);
  for (const items of [schema.tables, schema.views, schema.sequences]) {
    for (const [index, finding] of badRenames(items)) report(items[index] ?? {}, finding);
  }
  each(schema.tables, judgeTable);
  each(schema.tables, function* (table) {
    for (const [index, key] of table.foreignKeys.entries()) {
      const finding = judgeReference(key, tables);
      if (!finding || origins.says(table, ['foreignKeys', index, 'references', 'external'])) continue;
      yield { ...finding, at: ['foreignKeys', index, ...finding.at] };
    }
  });
  each(schema.views, judgeView);
  each(schema.types, ({ attributes = [] }) => repeatedNames(attributes, 'attributes', 'an attribute'));
  each(schema.enums, function* ({ values }) {
    for (const [label, index] of repeats(values, (value) => value)) {
      yield {
        code: 'duplicate-name',
        message: `there is already a label "${label}"`,
        hint: 'Remove one.',
        at: ['values', index],
      };
    }
  });
  each(schema.sequences, (sequence) => judgeOwner(sequence, tables));
  for (const entry of kindList.filter(({ home }) => home === 'table'))
    each(objectsOf(schema, entry), ({ schema, table: name = '' }) => unknownTable({ schema, name }, ['table'], tables));
  each(schema.grants ?? [], judgeGrant);
  return problems;
}

function checkDuplicates(schema: Schema, origins: Origins, report: Report): void {
  for (const [{ object }, , first] of repeats(subjectsOf(schema), uniqueKeyOf)) {
    const position = origins.positionOf(first.object, ['name']);
    const hint = `Rename or remove one.${position ? ` The first is at ${position.file}:${position.line}.` : ''}`;
    const message = `"${nameLabel(object as QualifiedName)}" is defined twice`;
    report(object, { code: 'duplicate-name', message, hint, at: ['name'] });
  }
}

/** What no two objects may share. Grants add up, and so have no such key. */
function uniqueKeyOf(subject: WholeSubject): string | undefined {
  const { kind, object } = subject;
  if (kind === 'grant' || !object.name) return undefined;
  const { namespace, repeatable }: KindInfo = kinds[kind];
  // Where a spec leaves the table or the arguments to the statement, only the same statement is surely the same object.
  const detail = kind === 'sqlObject' ? (object.table ?? object.arguments ?? object.sql) : (object as AnyObject).table;
  return [namespace ?? kindOf(subject), repeatable ? object.name : nameKey(object), detail].join('\0');
}

function* judgeView({ sql, columns = [], indexes = [], materialized }: View): Generator<Finding> {
  yield* repeatedNames(indexes, 'indexes', 'an index');
  for (const finding of repeatedNames(columns, 'columns', 'a column')) yield { ...finding, severity: 'warning' };
  if (indexes.length > 0 && !materialized) {
    const hint = 'Add materialized: true, or remove the indexes.';
    yield { code: 'conflicting-keys', message: 'only a materialized view can have indexes', hint, at: ['indexes'] };
  }
  if (/^\s*create\s/i.test(sql)) {
    const hint = 'Leave out CREATE VIEW ... AS.';
    yield { code: 'invalid-value', message: "a view's sql is its query alone", hint, at: ['sql'] };
  }
}

function* judgeOwner({ schema, ownedBy }: Sequence, tables: TableFinder): Generator<Finding> {
  if (!ownedBy) return;
  const name = { schema, name: ownedBy.table };
  yield* unknownTable(name, ['ownedBy', 'table'], tables);
  const table = tables.find(name);
  if (!table || !lacksColumn(table, ownedBy.column)) return;
  const message = `table "${nameLabel(name)}" has no column "${ownedBy.column}"`;
  yield { code: 'unknown-column', message, hint: columnHint(table, ownedBy.column), at: ['ownedBy', 'column'] };
}

function* unknownTable(name: QualifiedName, at: string[], tables: TableFinder): Generator<Finding> {
  if (name.name === '' || tables.find(name) || !tables.covers(name)) return;
  const hint = tables.suggest(name) ?? 'Add the table to the spec.';
  yield { code: 'unknown-table', message: `unknown table "${nameLabel(name)}"`, hint, at };
}

function* judgeGrant({ privileges, grantable = [] }: Grant): Generator<Finding> {
  for (const [index, privilege] of grantable.entries()) {
    if (privileges.some((held) => held === privilege || held.startsWith('all'))) continue;
    const message = `"${privilege}" is grantable but not granted`;
    yield { code: 'invalid-value', message, hint: 'Add it to privileges.', at: ['grantable', index] };
  }
}
