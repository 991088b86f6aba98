import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import { readTable } from '../catalog/tables.ts';
import { isVirtual, storedObjects, type StoredObject } from '../catalog/stored-objects.ts';
import { asString } from '../model/expressions.ts';
import { byName, fold, namesIn, quote, splice, tokensOf } from '../syntax.ts';
import { storeTexts } from './schema-text.ts';
import { execute } from './execute.ts';
import { doubleQuoted, indexStandIn, tableStandIn } from './stand-ins.ts';

interface Substitution {
  readonly original: StoredObject;
  readonly standIn: string;
}

/**
 * Runs a rename or DROP COLUMN. These compile the whole schema, and stop at a double-quoted string or a broken view
 * anywhere in it, so such objects get a stand-in text meanwhile. One that uses all of `names` is affected by the
 * statement, so it keeps its definition.
 */
export async function renameOrDrop(session: Session, sql: string, names: readonly string[]): Promise<void> {
  const substitutions = new Map<number, Substitution>();
  try {
    for (;;) {
      const failure = await execute(session, sql).catch((error: unknown) => error);
      if (failure === undefined) return;
      const repairs = isDatabaseError(failure) ? repair(failure.message, await storedObjects(session), names) : [];
      if (repairs.length === 0) throw failure as Error;
      for (const { original, standIn } of repairs) {
        substitutions.set(original.position, {
          original: substitutions.get(original.position)?.original ?? original,
          standIn,
        });
      }
      await storeTexts(
        session,
        repairs.map(({ original, standIn }) => ({ ...original, sql: standIn })),
      );
    }
  } finally {
    if (substitutions.size > 0 && session.inTransaction) await putBack(session, substitutions);
  }
}

function repair(message: string, stored: readonly StoredObject[], names: readonly string[]): Substitution[] {
  const culprit = stored.find(({ type, name }) => message.startsWith(`error in ${type} ${name}: `));
  if (!culprit) return [];
  const isOnView = stored.some(({ type, name }) => type === 'view' && fold(name) === fold(culprit.owner));
  const proposed =
    culprit.type === 'table' || culprit.type === 'index'
      ? singleQuotedTables(stored)
      : [repairText(culprit, isOnView, message, names)];
  return proposed.filter(({ original, standIn }) => standIn !== original.sql);
}

function singleQuotedTables(stored: readonly StoredObject[]): Substitution[] {
  const tables = byName(stored.filter((object) => object.type === 'table' && !isVirtual(object)));
  return stored.flatMap((original): Substitution[] => {
    const table = tables.get(fold(original.owner));
    if (!table || original.type === 'trigger' || !original.sql.includes('"')) return [];
    const standIn =
      original === table ? tableStandIn(table.sql) : indexStandIn(original.sql, readTable(table.sql).table);
    return [{ original, standIn }];
  });
}

function repairText(
  original: StoredObject,
  isOnView: boolean,
  message: string,
  names: readonly string[],
): Substitution {
  const { type, name, owner, sql } = original;
  const used = namesIn(sql);
  if (!names.every((one) => used.has(fold(one)))) {
    // A view that reads this one then fails in turn, and is stood in for in the same way.
    const timing = isOnView ? 'INSTEAD OF' : 'AFTER';
    const body = type === 'view' ? 'AS SELECT 1' : `${timing} DELETE ON ${quote(owner)} BEGIN SELECT 1; END`;
    return { original, standIn: `CREATE ${type.toUpperCase()} ${quote(name)} ${body}` };
  }
  const text = doubleQuoted.exec(message)?.[1];
  const strings = tokensOf(sql).filter((token) => token.text.startsWith('"') && token.value === text);
  return { original, standIn: splice(sql, strings.map(asString)) };
}

async function putBack(session: Session, substitutions: ReadonlyMap<number, Substitution>): Promise<void> {
  const texts = (await storedObjects(session)).flatMap((object) => {
    const substitution = substitutions.get(object.position);
    return substitution ? [{ ...object, sql: restored(object.sql, substitution) }] : [];
  });
  await storeTexts(session, texts);
}

/** The original text, with the names that the statement changed in the stand-in. */
function restored(sql: string, { original, standIn }: Substitution): string {
  if (sql === standIn) return original.sql;
  const [first, before, after] = [tokensOf(original.sql), tokensOf(standIn), tokensOf(sql)];
  if (first.length !== after.length) return sql;
  // A string in double quotes would now be read as the column that has taken that name.
  const names = new Set(after.flatMap(({ kind, value }) => (kind === 'string' ? [] : [fold(value)])));
  const strings = after.flatMap((token, index) => {
    const text = first[index]?.text ?? '';
    return text !== before[index]?.text && !names.has(fold(token.value)) ? [{ ...token, text }] : [];
  });
  return splice(sql, strings);
}
