import { alwaysQuote } from '../../core/sql/identifiers.ts';
import type { UndoStorage } from '../undo-storage.ts';
import { dialect, literal } from './syntax.ts';
import { rowidNames } from './types.ts';

export const undoStorage: UndoStorage = {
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
    return { columns: listed?.wr || rowid === undefined ? columns : [{ name: rowid }, ...columns] };
  },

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
