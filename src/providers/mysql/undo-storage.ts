import type { QualifiedName } from '../../core/schema/common.ts';
import { referencedTable } from '../../core/schema/table.ts';
import type { UndoStorage } from '../undo-storage.ts';
import { capabilitiesOf } from './capabilities.ts';
import { damageTest } from './checks/conversion.ts';
import { textOf } from './execution/batch.ts';
import { setVariables, withSettings, withVariables } from './execution/settings.ts';
import { defaultOf } from './model/columns.ts';
import { carriedValue } from './model/fills.ts';
import { literal, qualified, quoted } from './syntax.ts';
import { roundTrip } from './undo-storage/round-trip.ts';

/** By data type. Any other with a character set has that as its form, and what is left is `printed`. */
const forms: readonly (readonly [RegExp, string])[] = [
  [/^(?:bit|enum|set)$/, 'ordinal'],
  [/^float$/, 'float'],
  [/^double$/, 'double'],
  [/^(?:(?:tiny|small|medium|big)?int|decimal|year)$/, 'number'],
  [/binary$|blob$|^vector$|^geom|point$|linestring$|polygon$/, 'binary'],
];

export const undoStorage: UndoStorage = {
  /**
   * A MySQL replica lists the servers whose transactions it has. MariaDB has no such identifier, except in a Galera
   * cluster, so there a server is known by where its data is.
   */
  async identify(session) {
    const isMariadb = session.server.provider === 'mariadb';
    const [[status] = [], [own] = []] = await session.queryAll([
      `SHOW GLOBAL STATUS LIKE '${isMariadb ? 'wsrep_cluster_state_uuid' : 'Uptime'}'`,
      isMariadb
        ? `SELECT DATABASE() AS name, CONCAT(@@hostname, ':', @@datadir) AS server`
        : 'SELECT DATABASE() AS name, @@server_uuid AS server, @@GLOBAL.gtid_executed AS sources, UNIX_TIMESTAMP() AS now',
    ]);
    const idsOf = (...servers: unknown[]): string[] =>
      servers.map(textOf).flatMap((server) => (server ? `${server}/${textOf(own?.name)}` : []));
    if (isMariadb) return { ids: idsOf(status?.Value, own?.server) };
    const sources = textOf(own?.sources).match(/\w{8}(?:-\w{4}){3}-\w{12}/g) ?? [];
    const now = Number(own?.now);
    return {
      ids: idsOf(own?.server, ...sources),
      run: { started: now - Number(textOf(status?.Value)), error: 1, now },
    };
  },

  async storageOf(session, table) {
    const [rows = [], versioned = []] = await session.queryAll([
      `SELECT column_name AS name, data_type AS type, character_set_name AS charset, extra AS extra
        FROM information_schema.columns
        WHERE ${isTable(table)} AND extra NOT REGEXP '(VIRTUAL|STORED) GENERATED' ORDER BY ordinal_position`,
      `SELECT 1 FROM information_schema.tables WHERE ${isTable(table)} AND table_type = 'SYSTEM VERSIONED'`,
    ]);
    const columns = rows.map(({ name, type, charset }) => {
      const known = forms.find(([pattern]) => pattern.test(textOf(type)));
      return { name: textOf(name), form: known?.[1] ?? (textOf(charset) || 'printed') };
    });
    const autoUpdated = rows.filter(({ extra }) => /on update/i.test(textOf(extra))).map(({ name }) => textOf(name));
    return { columns, autoUpdated, keepsHistory: versioned.length > 0 };
  },

  roundTrip,

  /** A table may hold what a strict server would not take, such as an ENUM's empty value or the 31st of February. */
  withSettings: (session, work) =>
    withSettings(session, () =>
      withVariables(session, { time_zone: '+00:00', sql_mode: 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES' }, work),
    ),

  lock: {
    /** A session that holds locks may add a foreign key only to a table that it has locked. */
    take(tables, edits) {
      const parents = edits.flatMap(({ action, subject }) =>
        action === 'create' && subject.kind === 'foreignKey' ? referencedTable(subject.object) : [],
      );
      const modes = new Map([
        ...parents.map((table) => [qualified(table), 'READ'] as const),
        ...tables.map((table) => [qualified(table), 'WRITE'] as const),
      ]);
      return `LOCK TABLES ${[...modes].map((pair) => pair.join(' ')).join(', ')}`;
    },
    release: 'UNLOCK TABLES',

    /** START TRANSACTION would release the lock. */
    async transaction(session, work) {
      const { restore } = await setVariables(session, { autocommit: 0 });
      try {
        const result = await work();
        await session.run('COMMIT');
        return result;
      } catch (error) {
        await session.run('ROLLBACK').catch(() => {});
        throw error;
      } finally {
        await restore().catch(() => {});
      }
    },

    rows: 'FOR UPDATE',
  },

  /** CAST and CONCAT give NULL, with only a warning, where their result would be over the limit. */
  packet: {
    setting: 'max_allowed_packet',
    size: async (session) => Number((await session.query('SELECT @@max_allowed_packet AS size'))[0]?.size),
    exceededBy: ({ name }) => `LENGTH(${quoted(name)}) > @@max_allowed_packet`,
    bytesOf: (text, { form }) => (form === 'printed' ? Buffer.byteLength(text) : text.length / 2),

    inPieces(text, { form }, number, length) {
      const variable = `@trueup_value_${number}`;
      const hex = form === 'printed' ? Buffer.from(text).toString('hex') : text;
      const even = length - (length % 2);
      const first: string[] = [];
      for (let at = 0; at < hex.length; at += even) {
        const piece = `_binary X'${hex.slice(at, at + even)}'`;
        first.push(`SET ${variable} = ${at === 0 ? piece : `CONCAT(${variable}, ${piece})`}`);
      }
      return { first, sql: form === 'printed' ? `CONVERT(${variable} USING utf8mb4)` : variable };
    },
  },

  /** The server prints a FLOAT with too few digits. MySQL cuts a DOUBLE short too, unless it is a bare column. */
  read({ name, form }) {
    const column = quoted(name);
    if (form === 'ordinal') return `CAST(CAST(${column} AS UNSIGNED) AS CHAR)`;
    if (form === 'double') return `CONCAT(${column})`;
    if (form === 'float') return `CAST(${column} * 1e0 AS CHAR)`;
    return `CAST(${column} AS ${form === 'number' || form === 'printed' ? 'CHAR' : 'BINARY'})`;
  },

  literal(text, { form }) {
    if (form === 'ordinal' || form === 'number') return text;
    if (form === 'float' || form === 'double') return text.includes('e') ? text : `${text}e0`;
    return form === 'printed' ? literal(text) : `_${form} X'${text}'`;
  },

  savesPositions: ({ form }) => form === 'ordinal',

  helpers: {
    /** A plan refuses to fill a column of a system-versioned table. */
    backfill: (column, { mysql }) => (mysql?.systemVersioning ? undefined : (defaultOf(column) ?? 'NULL')),

    conversion: (from, to, { server }) => ({
      using: carriedValue(from, to),
      damaged: damageTest(quoted(from.name), from, to, capabilitiesOf(server)),
    }),
  },

  async counters(session, table, columns) {
    const [[counter] = [], counted = []] = await session.queryAll([
      `SELECT CAST(auto_increment AS CHAR) AS next FROM information_schema.tables WHERE ${isTable(table)}`,
      `SELECT column_name AS name FROM information_schema.columns WHERE ${isTable(table)} AND extra LIKE '%auto_increment%'`,
    ]);
    if (!counter?.next || !counted.some(({ name }) => columns.includes(textOf(name)))) return [];
    return [`ALTER TABLE ${qualified(table)} AUTO_INCREMENT = ${textOf(counter.next)}`];
  },

  /** What the server has cached is passed over, as a restart would. */
  async sequenceCounter(session, sequence) {
    const [row] = await session.query(`SELECT CAST(next_not_cached_value AS CHAR) AS next FROM ${qualified(sequence)}`);
    return [`DO SETVAL(${qualified(sequence)}, ${textOf(row?.next)}, 0)`];
  },
};

/** The first test finds the table quickly, and the second heeds its case. */
function isTable({ name }: QualifiedName): string {
  return `table_schema = DATABASE() AND table_name = ${literal(name)} AND CAST(table_name AS BINARY) = ${literal(name)}`;
}
