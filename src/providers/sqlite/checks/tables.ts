import { allPass, noDuplicates, noNulls, noOrphans, rowsWhere, valuesSurvive } from '../../../planner/data-checks.ts';
import { findTable, type Rows } from '../../../planner/future-rows.ts';
import type { DataCheck } from '../../../planner/step.ts';
import type { Column, ForeignKey, Index, Key, Table } from '../../../core/schema/table.ts';
import { changedColumns, rowsAfter, rowsBefore, type RowSource } from './rows.ts';
import { damaged } from './conversion.ts';
import { checkDoubt } from '../conversions.ts';
import { checkContent, foreignKeyContent, keyContent } from '../model/constraints.ts';
import { singleQuoted } from '../model/expressions.ts';
import { contentOf } from '../model/full-text.ts';
import { partsSql } from '../render/tables.ts';
import { byName, fold, namesIn, quote } from '../syntax.ts';
import { readsRowidOfRow } from '../syntax/triggers.ts';
import { rejectsNull, rowidAlias, rowidName } from '../types.ts';

/**
 * What the rows must satisfy for `from` to become `to`. Of the indexes, `to` lists those that stay.
 * Most checks are optional: they only explain what the copy, or the check before COMMIT, would stop at anyway.
 */
export function tableChecks(from: Table, to: Table, source: RowSource): DataCheck[] {
  const rows = rowsAfter(to, source);
  const changed = changedColumns(from, to);
  const unknown = unpredictableColumns(from, to);
  const due = (sql: string, isNew: boolean): boolean => !mentions(sql, unknown) && (isNew || mentions(sql, changed));
  const oldKeys = new Set([from.primaryKey ?? [], from.uniques].flat().map(keyContent));
  const oldChecks = new Set(from.checks.map((check) => checkContent(check, from)));
  const oldReferences = new Set(from.foreignKeys.map((key) => referenceOf(key, source)));
  const before = byName(from.columns);
  return [
    ...to.columns.flatMap((column) => {
      const old = before.get(fold(column.name));
      const kept = old ? valueChecks(old, column, from, to, source) : [];
      const alias = rowidAlias(to) === column;
      const stricter = !old || !rejectsNull(old, from) || alias !== (rowidAlias(from) === old);
      if (!rejectsNull(column, to) || !due(quote(column.name), stricter)) return kept;
      return [...kept, { ...noNulls(rows, column.name), optional: !alias }];
    }),
    ...rowidsKept(from, to, source),
    ...[
      ...[to.primaryKey ?? [], to.uniques]
        .flat()
        .filter((key) => due(keyContent(key), !oldKeys.has(keyContent(key))))
        .map((key) => distinct(rows, to, key, key === to.primaryKey ? 'primary key' : 'unique key')),
      ...to.indexes
        .filter((index) => index.unique && due(indexText(index), false))
        .map((index) => distinct(rows, to, index, 'unique index')),
      ...to.checks
        .filter((check) => due(check.sql, !oldChecks.has(checkContent(check, to))))
        .map((check) => allPass(rows, { ...check, sql: singleQuoted(check.sql, to) })),
      ...to.foreignKeys
        .filter((key) => !oldReferences.has(referenceOf(key, source)) && due(key.columns.map(quote).join(), true))
        .flatMap((key) => orphanChecks(rows, key, source)),
    ].map((check) => ({ ...check, optional: true })),
  ];
}

/** A virtual table that triggers fill by rowid cannot be made again from the table, so no row may get another. */
function rowidsKept(from: Table, to: Table, source: RowSource): DataCheck[] {
  const [alias, rowid] = [rowidAlias(to), rowidName(from)];
  const isOld = alias && byName(from.columns).has(fold(alias.name));
  if (!alias || !rowid || !isOld || fold(rowidAlias(from)?.name ?? '') === fold(alias.name)) return [];
  const { live } = source.schemas;
  const followers = live.sqlObjects
    .filter(({ kind, table = '' }) => kind === 'trigger' && fold(table) === fold(from.name))
    .filter(({ sql }) => readsRowidOfRow(sql))
    .map(({ sql }) => namesIn(sql));
  const copy = live.sqlObjects.find(
    (one) =>
      one.kind === 'virtualTable' && !contentOf(one, live) && followers.some((names) => names.has(fold(one.name))),
  );
  if (!copy) return [];
  return [
    {
      code: 'values-damaged',
      refusal: `${to.name}.${alias.name} cannot become the rowid, by which triggers fill ${copy.name}`,
      finding: ['would get another rowid', 'would get another rowid'],
      remedy: `Fill ${copy.name} by ${alias.name} first, and have the triggers do the same.`,
      ...rowsWhere(rowsBefore(to, source), `${quote(alias.name)} <> ${rowid}`),
    },
  ];
}

export function indexChecks(index: Index, table: Table, source: RowSource): DataCheck[] {
  const live = findTable(source.schemas.live, table);
  if (!index.unique || !live || mentions(indexText(index), unpredictableColumns(live, table))) return [];
  return [{ ...distinct(rowsAfter(table, source), table, index, 'unique index'), optional: true }];
}

function indexText({ columns, where = '' }: Index): string {
  return `${partsSql(columns)} ${where}`;
}

function mentions(sql: string, columns: ReadonlySet<string>): boolean {
  return columns.size > 0 && [...namesIn(sql)].some((name) => columns.has(name));
}

/** Columns whose values no query of the old rows gives: a new alias of the rowid, and what is computed in two stages. */
function unpredictableColumns(from: Table, to: Table): Set<string> {
  const alias = rowidAlias(to);
  const numbered = alias && alias.backfill === undefined && !byName(from.columns).has(fold(alias.name)) ? [alias] : [];
  const generated = to.columns.filter((column) => column.generated);
  const late = new Set([...numbered, ...generated].map(({ name }) => fold(name)));
  const staged = generated.filter((column) => mentions(column.generated?.sql ?? '', late));
  return new Set([...numbered, ...staged].map(({ name }) => fold(name)));
}

function valueChecks(old: Column, column: Column, from: Table, to: Table, source: RowSource): DataCheck[] {
  if (column.generated) return old.generated ? [] : [valuesAgree(column, to, source)];
  const doubt = source.hints?.of(to, column.name).doubt;
  if (column.using !== undefined) return doubt ? checkDoubt(to, old, column, doubt, source) : [];
  const damage = damaged(old, from, column, to);
  return damage === undefined ? [] : [valuesSurvive(rowsBefore(to, source), column, damage)];
}

/** A column that becomes generated gives up its values, so they must be the ones that it would compute. */
function valuesAgree({ generated, ...column }: Column, table: Table, source: RowSource): DataCheck {
  const columns = table.columns.map((other) => (other.name === column.name ? column : other));
  const rows = rowsAfter({ ...table, columns }, source);
  const value = quote(column.name);
  const computed = rows.syntax.stored(`(${singleQuoted(generated?.sql ?? '', table)})`, column, undefined);
  return {
    code: 'values-damaged',
    refusal: `${rows.label}.${column.name} cannot become a generated column`,
    finding: ['hold a value that the expression does not give', 'holds a value that the expression does not give'],
    remedy: 'Fix the rows, or drop the column in one apply and add it in the next.',
    ...rowsWhere(rows, `${value} IS NOT NULL AND ${value} COLLATE BINARY IS NOT ${computed}`),
  };
}

function distinct(rows: Rows, table: Table, key: Key & Pick<Index, 'where'>, noun: string): DataCheck {
  return noDuplicates(rows, {
    title: `${noun} ${key.name ?? partsSql(key.columns)}`,
    columns: key.columns.map((part) => (part.sql ? { ...part, sql: singleQuoted(part.sql, table) } : part)),
    where: key.where && singleQuoted(key.where, table),
    compared: (value, { collation }) => (collation ? `${value} COLLATE ${quote(collation)}` : value),
  });
}

function parentColumns({ references }: ForeignKey, { schemas }: RowSource): readonly string[] {
  if (references.columns?.length) return references.columns;
  const parent = findTable(schemas.desired, { name: references.table });
  return parent?.primaryKey?.columns.flatMap(({ name }) => name ?? []) ?? [];
}

/** Rows that already lacked a parent are not the plan's doing, however the key is now written. */
function referenceOf(key: ForeignKey, source: RowSource): string {
  return foreignKeyContent({ ...key, references: { ...key.references, columns: parentColumns(key, source) } });
}

function orphanChecks(rows: Rows, key: ForeignKey, source: RowSource): DataCheck[] {
  const name = { name: key.references.table };
  const [live, wanted] = [findTable(source.schemas.live, name), findTable(source.schemas.desired, name)];
  const columns = parentColumns(key, source);
  if (live && wanted && mentions(columns.map(quote).join(), unpredictableColumns(live, wanted))) return [];
  // SQLite reads MATCH, and always acts as MATCH SIMPLE.
  return [noOrphans(rows, { ...key, match: 'simple' }, live && wanted && rowsAfter(wanted, source), columns)];
}
