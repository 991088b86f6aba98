import type { Session } from '../../core/connection/session.ts';
import type { ScriptStatement } from '../../core/sql/script.ts';
import { isName } from '../../core/sql/token.ts';
import {
  includesFile,
  judgeTransaction,
  outside,
  skipped,
  unknownStatement,
  type Scratch,
  type Verdict,
} from '../scratch.ts';
import { readIndex } from './catalog/objects.ts';
import { readTable } from './catalog/tables.ts';
import { execute } from './execution/execute.ts';
import { renameOrDrop } from './execution/rename-or-drop.ts';
import { attempt, createIndex, createTable } from './execution/stand-ins.ts';
import { tokensOf } from './syntax.ts';

export const scratch: Scratch = {
  url: 'sqlite::memory:',

  async loader(session) {
    return {
      judge,
      reset: () => session.run('PRAGMA foreign_keys = OFF; PRAGMA legacy_alter_table = OFF'),
      run: (sql, role) => (role === 'setting' ? session.run(sql) : define(session, sql)),
    };
  },
};

/** SQLite has no routines, so rows never decide what a script builds. */
function judge(statement: ScriptStatement): Verdict {
  const { kind, text, head, tokens, subject } = statement;
  if (kind === 'command')
    return /^\.read\b/.test(text) ? includesFile : /^\.(?:open|shell|system)\b/.test(text) ? outside : skipped;
  if (/^(?:ATTACH|DETACH|VACUUM .*INTO)\b/.test(head)) return outside;
  if (/^PRAGMA (?:FOREIGN_KEYS|LEGACY_ALTER_TABLE)\b/.test(head)) return { role: 'setting' };
  // This is how the shell's .dump writes a virtual table.
  const stored =
    /^INSERT INTO SQLITE_(?:MASTER|SCHEMA)\b/.test(head) && tokens.findLast((token) => token.kind === 'string');
  if (stored && /^CREATE VIRTUAL TABLE /i.test(stored.value)) return { role: 'definition', sql: stored.value };
  if (subject) return subject.name.startsWith('sqlite_') ? skipped : { role: 'definition' };
  if (/^(?:PRAGMA|INSERT|REPLACE|UPDATE|DELETE|SELECT|WITH|VALUES|ANALYZE|REINDEX|VACUUM|EXPLAIN)\b/.test(head))
    return skipped;
  return judgeTransaction(statement) ?? unknownStatement;
}

async function define(session: Session, sql: string): Promise<void> {
  // The shell writes a virtual table's own tables this way, and SQLite refuses their names before it sees that they exist.
  if (/^CREATE TABLE IF NOT EXISTS /.test(sql)) {
    const parameters = [tokensOf(sql)[5]?.value ?? ''];
    if ((await session.query('SELECT 1 FROM sqlite_schema WHERE name = ?', { parameters })).length > 0) return;
  }
  if (/^ALTER\b/i.test(sql)) {
    const names = tokensOf(sql)
      .filter(isName)
      .map(({ value }) => value);
    return renameOrDrop(session, sql, names);
  }
  const [opening, kind] = /^CREATE\s+(TABLE|(?:UNIQUE\s+)?INDEX)\b\s*(?:IF\s+NOT\s+EXISTS\b\s*)?/i.exec(sql) ?? [];
  if (!opening || !kind) return execute(session, sql);
  if ((await attempt(session, sql)) === undefined) return;
  const stored = `CREATE ${kind.toUpperCase().replace(/\s+/, ' ')} ${sql.slice(opening.length)}`;
  if (kind.toUpperCase() === 'TABLE') return createTable(session, readTable(stored).table.name, stored);
  const { table, index } = readIndex(stored);
  return createIndex(session, { name: index.name, owner: table, sql: stored });
}
