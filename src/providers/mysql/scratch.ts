import type { Connection } from '../../core/connection/connection.ts';
import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import { dialectOf, type SqlDialect } from '../../core/sql/dialect.ts';
import { tokenize } from '../../core/sql/lexer.ts';
import { quoteString } from '../../core/sql/literals.ts';
import type { Scratch } from '../scratch.ts';
import { splice } from '../sql-text.ts';
import { textOf } from './execution/batch.ts';
import { floatDefaultsRoundedBy } from './execution/float-defaults.ts';
import { changeVariables, inOwnMode, withVariables } from './execution/settings.ts';
import { scratchSessions, withInertEvent } from './scratch/events.ts';
import { judgeOf } from './scratch/judge.ts';
import { register } from './scratch/register.ts';
import { readSettings, settingsFor, takeSettings } from './scratch/settings.ts';
import { parseProgram } from './syntax/program.ts';
import { parseTableChange } from './syntax/table-change.ts';

export const scratch: Scratch = {
  async create(host, name, model) {
    const collation = quoteString(await collationOf(model), dialectOf(host.server.provider));
    const session = await host.createDatabase(`CREATE DATABASE ${name} COLLATE ${collation}`);
    scratchSessions.add(session);
    await takeSettings(session, model);
    return session;
  },

  surroundings: async (model) => [await collationOf(model), await readSettings(model)],

  readsBackslashes: (session, text) => dialectNow(session).backslashEscapes || /sql_mode/i.test(text),

  ownStrings: `SET sql_mode = ${modeWithout('NO_BACKSLASH_ESCAPES')}`,

  register,

  remove: (host, name) => host.run(`DROP DATABASE IF EXISTS ${name}`),

  async loader(session, script, { database, asClient }) {
    const names = await session.query<{ name: string }>('SELECT schema_name AS name FROM information_schema.schemata');
    const settings = await settingsFor(session, script);
    // A migration may alter a table that an earlier one made.
    const mayHaveFloats = !asClient || script.statements.some(({ text }) => /\b(?:float|real)/i.test(text));
    return {
      judge: judgeOf(script, new Set(names.map(({ name }) => name.toLowerCase())), database),
      reset: async () => void (await changeVariables(session, settings)),
      async run(written, role, signal) {
        const dialect = dialectNow(session);
        const sql = withInertEvent(asClientSends(written, dialect), dialect);
        const send = (): Promise<void> => session.run(sql, { signal });
        if (role !== 'definition') return send();
        if (parseProgram(sql)) return inOwnMode(session, send);
        const change = mayHaveFloats ? parseTableChange(sql) : undefined;
        const repair = change && (await floatDefaultsRoundedBy(change, session));
        await withAnyDates(session, send);
        if (repair) await withAnyDates(session, async () => session.run(await repair()));
      },
      lenience: 'SET foreign_key_checks = 0',
    };
  },
};

async function collationOf(model: Session): Promise<string> {
  const [row] = await model.query('SELECT @@collation_database AS `collation`');
  return textOf(row?.collation);
}

function dialectNow(session: Session): SqlDialect {
  return (session as Connection).dialect;
}

/** SQL for the session's mode without these flags. */
function modeWithout(...flags: string[]): string {
  const rest = flags.reduce((mode, flag) => `REPLACE(${mode}, ',${flag},', ',')`, `CONCAT(',', @@sql_mode, ',')`);
  return `TRIM(BOTH ',' FROM ${rest})`;
}

/** The server's errors for a default, and for a value, that is no date. */
const invalidDate = new Set(['1067', '1292']);

/**
 * A table may have a zero date from before the mode forbade those, and trueup's own mode allows them. The mode is eased
 * for that statement alone, since a stored program would keep it.
 */
async function withAnyDates(session: Session, send: () => Promise<void>): Promise<void> {
  try {
    await send();
  } catch (error) {
    if (!isDatabaseError(error) || !invalidDate.has(error.nativeCode ?? '')) throw error;
    const eased = modeWithout('TRADITIONAL', 'NO_ZERO_DATE', 'NO_ZERO_IN_DATE');
    const [row] = await session.query(`SELECT CONCAT_WS(',', NULLIF(${eased}, ''), 'ALLOW_INVALID_DATES') AS mode`);
    await withVariables(session, { sql_mode: row?.mode }, send);
  }
}

/** The engine's client leaves out comments, and a backslash that ends a line, so routines are stored without them. */
function asClientSends(sql: string, dialect: SqlDialect): string {
  if (!/[#\\]|--|\/\*/.test(sql)) return sql;
  const dropped = tokenize(sql, dialect, { comments: true }).filter(({ kind, text, end }) =>
    kind === 'comment' ? !text.startsWith('/*+') : text === '\\' && /[\r\n]/.test(sql.charAt(end)),
  );
  const blanks = dropped.map(({ start, end, text }) => ({ start, end, text: text.startsWith('/*') ? ' ' : '' }));
  return splice(sql, blanks);
}
