import { stat } from 'node:fs/promises';
import { alwaysQuote } from '../../core/sql/identifiers.ts';
import type { UndoStorage } from '../undo-storage.ts';
import { withAffinity } from './checks/conversion.ts';
import { readRebuild } from './merge/rebuild.ts';
import { dialect, literal } from './syntax.ts';
import { affinityOf, rowidNames } from './types.ts';

export const undoStorage: UndoStorage = {
  /** A file keeps its inode when it is renamed. A new file may reuse the number, but is born at another time. */
  async identify(session) {
    const [main] = await session.query<{ file: string }>(`SELECT file FROM pragma_database_list WHERE name = 'main'`);
    if (!main?.file) return { ids: [':memory:'] };
    const { ino, birthtimeNs, ctimeNs } = await stat(main.file, { bigint: true });
    // Where the system keeps no time of birth, Node gives 0 or the time of the last change.
    const born = [0n, ctimeNs].includes(birthtimeNs) ? [] : [`${ino}/${birthtimeNs}`];
    return { ids: [...born, `${ino}`] };
  },

  /** The rowid is a value like any other, under whichever of its names no column has taken. */
  async storageOf(session, { name: table }) {
    const parameters = [table];
    const all = await session.query<{ name: string; hidden: number }>(
      'SELECT name, hidden FROM pragma_table_xinfo(?)',
      { parameters },
    );
    const [listed] = await session.query<{ wr: number }>(`SELECT wr FROM pragma_table_list(?) WHERE schema = 'main'`, {
      parameters,
    });
    const rowid = rowidNames.find((alias) => !all.some(({ name }) => name.toLowerCase() === alias));
    const columns = all.filter(({ hidden }) => hidden === 0).map(({ name }) => ({ name }));
    return { columns: listed?.wr || rowid === undefined ? columns : [{ name: rowid, implicit: true }, ...columns] };
  },

  roundTrip(old, wanted) {
    const [from, to] = [affinityOf(old.column, old.table), affinityOf(wanted.column, wanted.table)];
    if (from === to || to === 'none') return 'same';
    return { unless: `quote(${withAffinity(withAffinity('value', to), from)}) <> quote(value)` };
  },

  rebuiltBy: (operation) => (operation.type === 'REBUILD_TABLE' ? readRebuild(operation).table : undefined),

  withSettings: (_, work) => work(),

  /** Each value has a type of its own, so it is saved as a literal. Text may hold NUL, or not be Unicode at all. */
  read({ name }) {
    const column = alwaysQuote(name, dialect);
    const text = `'+CAST(X''' || hex(${column}) || ''' AS TEXT)'`;
    return `CASE typeof(${column}) WHEN 'null' THEN NULL WHEN 'text' THEN ${text} ELSE quote(${column}) END`;
  },

  literal: (text) => text,

  async counters(session, { name }, columns) {
    const [kept] = await session.query(`SELECT 1 FROM main.sqlite_schema WHERE name = 'sqlite_sequence'`);
    if (!kept) return [];
    const rows = await session.query<{ next: string; key: string }>(
      'SELECT CAST(s.seq AS TEXT) AS next, c.name AS key FROM sqlite_sequence s, pragma_table_info(s.name) c WHERE s.name = ? AND c.pk',
      { parameters: [name] },
    );
    const table = literal(name);
    return rows
      .filter(({ key }) => columns.includes(key))
      .flatMap(({ next }) => [
        `DELETE FROM sqlite_sequence WHERE name = ${table}`,
        `INSERT INTO sqlite_sequence (name, seq) VALUES (${table}, ${next})`,
      ]);
  },
};
