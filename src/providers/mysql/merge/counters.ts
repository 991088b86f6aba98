import type { Sequence } from '../../../core/schema/objects.ts';
import { runSql } from '../../../core/schema/operations/statements.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import type { Work } from '../../../planner/step.ts';
import { defaultOf } from '../model/columns.ts';
import type { Context } from '../nodes.ts';
import { dialect, identifier, literal } from '../syntax.ts';
import { integerRange, parseType } from '../types.ts';

const used = '@trueup_used';

/**
 * What goes before and after a table's ALTER, so that a column's new counter starts past the numbers that it holds and
 * that its old counter gave out. The server alters no locked table with a sequence in a default, so a sequence is moved
 * on both sides: the second time for the rows that came in between.
 */
export function carryCounters(live: Table, desired: Table, context: Context): [before: Work[], after: Work[]] {
  const { schemas, target } = context;
  const [before, after]: [string[], string[]] = [[], []];
  for (const column of desired.columns) {
    const old = live.columns.find(({ name }) => name === column.name);
    if (!old) continue;
    const [from, to] = [sequenceOf(old, schemas.live), sequenceOf(column, schemas.desired)];
    const table = identifier(desired.name);
    if (from && column.autoIncrement && !descends(from)) {
      after.push(
        `SET ${used} = ${lastOf(from)}`,
        `EXECUTE IMMEDIATE CONCAT(${literal(`ALTER TABLE ${table} AUTO_INCREMENT = `)}, GREATEST(${used}, 0) + 1)`,
      );
    }
    if (!to || to.name === from?.name || to.cycle) continue;
    const isNew = !schemas.live.sequences.some(({ name }) => name === to.name);
    if (!isNew && !from && !old.autoIncrement) continue;
    const held = `(SELECT ${descends(to) ? 'MIN' : 'MAX'}(${identifier(column.name)}) FROM ${table})`;
    const given = descends(to) ? undefined : old.autoIncrement ? lastAutoIncrement(desired) : from && lastOf(from);
    if (given) before.push(...advance(to, given));
    if (integerRange(parseType(old.type))) before.push(...advance(to, held));
    after.push(...advance(to, held));
  }
  const worksOf = (texts: readonly string[]): Work[] =>
    texts.length > 0 ? [{ operations: texts.map((sql) => runSql(sql, target, { trait: 'writes-rows' })) }] : [];
  return [worksOf(before), worksOf(after)];
}

/** The sequence whose next value is an integer column's whole default. */
function sequenceOf(column: Column, { sequences }: Schema): Sequence | undefined {
  const sql = sequences.length > 0 && integerRange(parseType(column.type)) ? defaultOf(column) : undefined;
  const tokens = tokenize(sql ?? '', dialect).filter(({ keyword }) => keyword !== '(' && keyword !== ')');
  const start = { NEXTVAL: 1, NEXT: 3 }[tokens[0]?.keyword ?? ''];
  const name = start !== undefined && tokens.length === start + 1 ? tokens[start]?.value : undefined;
  return sequences.find((sequence) => sequence.name === name);
}

function descends({ increment }: Sequence): boolean {
  return increment?.startsWith('-') === true;
}

/** Only drawing a number shows how much of the cache is used. One that is near its end may have none to give. */
function lastOf({ name }: Sequence): string {
  const sequence = identifier(name);
  return `(SELECT IF(next_not_cached_value > maximum_value, maximum_value, NEXTVAL(${sequence}) - increment) FROM ${sequence} AS position)`;
}

function lastAutoIncrement({ name }: Table): string {
  return `(SELECT auto_increment - 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ${literal(name)})`;
}

/** SETVAL takes only a literal, and ignores one that the counter has passed. */
function advance(sequence: Sequence, last: string): string[] {
  const isUsed = `${used} ${descends(sequence) ? '<=' : '>='} ${sequence.start ?? 1}`;
  const setting = `CONCAT(${literal(`DO SETVAL(${identifier(sequence.name)}, `)}, ${used}, ')')`;
  return [`SET ${used} = ${last}`, `EXECUTE IMMEDIATE IF(${isUsed}, ${setting}, 'DO 0')`];
}
