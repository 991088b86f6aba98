import { dialectOf, type SqlDialect } from '../../core/sql/dialect.ts';
import { tokenize } from '../../core/sql/lexer.ts';
import { quoteString } from '../../core/sql/literals.ts';
import type { Scratch } from '../scratch.ts';
import { splice } from '../sql-text.ts';
import { judgeOf } from './scratch/judge.ts';
import { register } from './scratch/register.ts';
import { capabilitiesOf } from './capabilities.ts';

export const scratch: Scratch = {
  async create(host, name, model) {
    const [like] = await model.query<{ collation: string }>('SELECT @@collation_database AS `collation`');
    const collation = quoteString(like?.collation ?? '', dialectOf(host.server.provider));
    return host.createDatabase(`CREATE DATABASE ${name} COLLATE ${collation}`);
  },

  register,

  remove: (host, name) => host.run(`DROP DATABASE IF EXISTS ${name}`),

  async loader(session, script, database) {
    const names = await session.query<{ name: string }>('SELECT schema_name AS name FROM information_schema.schemata');
    const settings = ['sql_mode', 'time_zone', 'foreign_key_checks', 'default_storage_engine'];
    await session.run(`SET ${settings.map((name) => `@trueup_${name} = @@${name}`).join(', ')}`);
    if (capabilitiesOf(session.server).restrictsForeignKeys)
      await session.run('SET restrict_fk_on_non_standard_key = 0');
    return {
      judge: judgeOf(script, new Set(names.map(({ name }) => name.toLowerCase())), database),
      reset: () => session.run(`SET ${settings.map((name) => `${name} = @trueup_${name}`).join(', ')}`),
      run: (sql, _role, signal) => session.run(asClientSends(sql, dialectOf(session.server.provider)), { signal }),
      lenience: 'SET foreign_key_checks = 0',
    };
  },
};

/** The engine's client leaves out comments, and a backslash that ends a line, so routines are stored without them. */
function asClientSends(sql: string, dialect: SqlDialect): string {
  if (!/[#\\]|--|\/\*/.test(sql)) return sql;
  const dropped = tokenize(sql, dialect, { comments: true }).filter(({ kind, text, end }) =>
    kind === 'comment' ? !text.startsWith('/*+') : text === '\\' && /[\r\n]/.test(sql.charAt(end)),
  );
  const blanks = dropped.map(({ start, end, text }) => ({ start, end, text: text.startsWith('/*') ? ' ' : '' }));
  return splice(sql, blanks);
}
