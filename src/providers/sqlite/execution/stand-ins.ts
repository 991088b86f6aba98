import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { Index, Table } from '../../../core/schema/table.ts';
import { closingParenthesis, type Token } from '../../../core/sql/token.ts';
import { RefusalError } from '../../../support/errors.ts';
import { readTable } from '../catalog/tables.ts';
import { readBuiltins, storedObjects, type StoredObject } from '../catalog/stored-objects.ts';
import { asString, doubleQuotedStrings, unknownCollation, unknownNames, type Builtins } from '../model/expressions.ts';
import { indexSql } from '../render/objects.ts';
import { quote, splice, tokensOf, type Replacement } from '../syntax.ts';
import { execute } from './execute.ts';
import { storeTexts } from './schema-text.ts';

// Our build of SQLite loads a schema with double-quoted strings, or with an application's functions and collations, but
// will not create one. So the object is created from a stand-in with the same layout, and then given its real text.

const lacking = /^(?:no such (?:function|collation sequence)|unknown function): /;
export const doubleQuoted = /no such column: "(.*)" - should this be a string literal/s;

/** Runs the statement. Gives the error's message if it failed in a way that a stand-in avoids. */
export async function attempt(session: Session, sql: string): Promise<string | undefined> {
  try {
    await execute(session, sql);
    return undefined;
  } catch (error) {
    if (isDatabaseError(error) && (lacking.test(error.message) || doubleQuoted.test(error.message)))
      return error.message;
    throw error;
  }
}

/** `sql` is the text as SQLite stores it, and `statement` may add IF NOT EXISTS to that. */
export async function createTable(session: Session, name: string, sql: string, statement = sql): Promise<void> {
  if (await createTableOrStandIn(session, statement)) await giveRealText(session, name, sql);
}

export function buildIndex(session: Session, index: Index, owner: string, modifiers?: Modifiers): Promise<void> {
  return createIndex(
    session,
    { name: index.name, owner, sql: indexSql(index, owner) },
    indexSql(index, owner, modifiers),
  );
}

/** True if it created a stand-in. */
export async function createTableOrStandIn(session: Session, sql: string): Promise<boolean> {
  if ((await attempt(session, sql)) === undefined) return false;
  await execute(session, tableStandIn(sql, await readBuiltins(session)));
  return true;
}

export async function giveRealText(session: Session, name: string, sql: string): Promise<void> {
  await storeTexts(session, [{ type: 'table', name, sql }]);
  // SQLite makes one index for two keys that are equal, as they may have been with a collation stood in for.
  const [missing] = await session.query(
    `SELECT name FROM pragma_index_list(?) WHERE name NOT IN (SELECT name FROM main.sqlite_schema)
      AND NOT (SELECT wr FROM pragma_table_list(?) WHERE schema = 'main')`,
    { parameters: [name, name] },
  );
  if (missing) throw needsApplication(`The table ${name} cannot be created`, 'its collations');
}

/** The table with its strings in single quotes. Given `builtins`, also without what only an application can compute. */
export function tableStandIn(sql: string, builtins?: Builtins): string {
  const { table } = readTable(sql);
  const tokens = tokensOf(sql);
  const replacements: Replacement[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const [token, next] = [tokens[index], tokens[index + 1]];
    if (!token || !next) break;
    if (token.keyword === 'COLLATE' && builtins && unknownCollation(next.value, builtins).length > 0) {
      replacements.push({ ...next, text: 'BINARY' });
    } else if ((token.keyword === 'CHECK' || token.keyword === 'AS') && next.keyword === '(') {
      const close = closingParenthesis(tokens, index + 1);
      const expression = tokens.slice(index + 2, close);
      const computable = !builtins || unknownNames(expression, builtins).length === 0;
      if (computable) replacements.push(...doubleQuotedStrings(expression, table).map(asString));
      else replacements.push({ start: next.end, end: tokens[close]?.start ?? next.end, text: 'NULL' });
      index = close;
    }
  }
  return splice(sql, replacements);
}

/** The index with its strings in single quotes. */
export function indexStandIn(sql: string, table: Table): string {
  const tokens = tokensOf(sql);
  const definition: Token[] = tokens.slice(tokens.findIndex(({ keyword }) => keyword === '('));
  return splice(sql, doubleQuotedStrings(definition, table).map(asString));
}

export async function createIndex(
  session: Session,
  { name, owner, sql }: Pick<StoredObject, 'name' | 'owner' | 'sql'>,
  statement = sql,
): Promise<void> {
  if ((await attempt(session, statement)) === undefined) return;
  const stored = (await storedObjects(session, owner)).find(({ type }) => type === 'table');
  if (!stored) return execute(session, sql);
  const { table } = readTable(stored.sql);
  const failure = await attempt(session, indexStandIn(sql, table));
  if (failure !== undefined) {
    if (await hasRows(session, owner))
      throw needsApplication(`The index ${name} cannot be built`, failure.replace(lacking, ''));
    // An empty index is the same on disk, whatever its definition.
    await execute(session, `CREATE INDEX ${quote(name)} ON ${quote(owner)} (0)`);
  }
  await storeTexts(session, [{ type: 'index', name, sql }]);
}

export async function hasRows(session: Session, table: string): Promise<boolean> {
  return (await session.query(`SELECT 1 FROM ${quote(table)} NOT INDEXED LIMIT 1`)).length > 0;
}

export function needsApplication(refusal: string, what: string): RefusalError {
  return new RefusalError('needs-application', `${refusal} without ${what}, which only the application defines.`, {
    hint: 'Get the statements with `trueup plan --format sql`, and run them on a connection of the application.',
  });
}
