import { isName, type Token } from '../../core/sql/token.ts';
import { identifyStore, loss, write, type Effect, type WrittenName } from './effect.ts';
import type { Reader } from './reader.ts';

const MODIFIERS = ['LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED', 'QUICK', 'IGNORE', 'INTO', 'ONLY'];
const replacesRows = 'deletes the rows that it conflicts with';

export function deleteEffects(reader: Reader): Effect[] {
  reader.skipAny(...MODIFIERS);
  const plain = reader.until('FROM').done;
  reader.skipAny('FROM', 'ONLY');
  const table = reader.name();
  // With several tables, the name may be an alias.
  if (!plain || reader.has('USING')) return [loss(identifyStore({ table }), 'deletes rows')];
  return [write('data-loss', { table }, reader.has('WHERE') ? 'deletes rows' : 'deletes every row')];
}

/** To pick rows, or to compute from the old value, is how data is mended. To do neither discards a whole column. */
export function updateEffects(reader: Reader): Effect[] {
  const { table, replaces } = targetOf(reader);
  const joins = reader.until('SET').has('JOIN', ',');
  reader.accept('SET');
  const picksRows = joins || reader.has('WHERE');
  const assignments = reader.until('FROM', 'WHERE', 'RETURNING', 'ORDER', 'LIMIT').items();
  const effects = assignments.flatMap((assignment) => {
    const targets = assignment.until('=');
    targets.accept('(');
    return targets.items().flatMap((target) => {
      const column = lastPart(target.name());
      if (column.parts.length === 0) return [];
      const keepsOld = target.at('[') || reads(assignment.rest, table, column);
      return picksRows || keepsOld
        ? write('overwrites-values', { table, column }, 'updates its values')
        : write('data-loss', { table, column }, 'replaces its value in every row');
    });
  });
  return replaces ? [write('data-loss', { table }, replacesRows), ...effects] : effects;
}

export function insertEffects(reader: Reader): Effect[] {
  const { table, replaces } = targetOf(reader);
  if (replaces) return [write('data-loss', { table }, replacesRows)];
  return reader.has('UPDATE') ? [write('overwrites-values', { table }, 'updates the rows that it conflicts with')] : [];
}

export function replaceEffects(reader: Reader): Effect[] {
  return [write('data-loss', { table: targetOf(reader).table }, replacesRows)];
}

export function mergeEffects(reader: Reader): Effect[] {
  const { table } = targetOf(reader);
  if (reader.has('DELETE')) return [write('data-loss', { table }, 'deletes rows')];
  return reader.has('UPDATE') ? [write('overwrites-values', { table }, 'updates the rows that it matches')] : [];
}

function targetOf(reader: Reader): { table: WrittenName; replaces: boolean } {
  const replaces = reader.at('OR', 'REPLACE');
  if (reader.accept('OR')) reader.index++;
  reader.skipAny(...MODIFIERS);
  return { table: reader.name(), replaces };
}

/** Whether an expression names the column, alone or after its table. */
function reads(tokens: readonly Token[], table: WrittenName, column: WrittenName): boolean {
  const is = (token: Token | undefined, name = ''): boolean =>
    isName(token) && token?.value.toLowerCase() === name.toLowerCase();
  return tokens.some(
    (token, at) =>
      is(token, column.parts[0]) && (tokens[at - 1]?.keyword !== '.' || is(tokens[at - 2], table.parts.at(-1))),
  );
}

function lastPart(name: WrittenName): WrittenName {
  return { ...name, parts: name.parts.slice(-1), qualified: name.parts.length > 1 };
}
