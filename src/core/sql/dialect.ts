import { type EngineName, engineOf, type ProviderName } from '../../support/engines.ts';
import { TrueupError } from '../../support/errors.ts';
import { generic } from './dialects/generic.ts';
import { mariadb, mysql } from './dialects/mysql.ts';
import { postgres } from './dialects/postgres.ts';
import type { DialectName, SqlDialect } from './dialects/sql-dialect.ts';
import { sqlite } from './dialects/sqlite.ts';

export type { DialectName, SqlDialect };

const dialects: Record<DialectName, SqlDialect> = { generic, postgres, mysql, mariadb, sqlite };

/** To describe a server in another mode, spread the result: `{ ...dialectOf('mysql'), backslashEscapes: false }`. */
export function dialectOf(name: ProviderName | 'generic'): SqlDialect {
  return dialects[name];
}

/** A dialect's name, or the dialect of a connection, which also knows its server's mode. */
export type DialectLike = DialectName | SqlDialect;

export function resolveDialect(dialect: DialectLike): SqlDialect {
  if (typeof dialect !== 'string') return dialect;
  if (Object.hasOwn(dialects, dialect)) return dialects[dialect];
  throw new TrueupError('unknown-dialect', `There is no SQL dialect "${dialect}"`, {
    hint: `Use one of ${Object.keys(dialects).join(', ')}.`,
  });
}

/** Dialects that share a grammar. */
export type Family = EngineName | 'generic';

export function familyOf({ name }: SqlDialect): Family {
  return name === 'generic' ? name : engineOf(name);
}
