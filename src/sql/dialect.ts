import type { ProviderName } from '../support/engines.ts';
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
