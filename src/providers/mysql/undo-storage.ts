import type { QualifiedName } from '../../core/schema/common.ts';
import { referencedTable } from '../../core/schema/table.ts';
import type { UndoStorage } from '../undo-storage.ts';
import { textOf } from './execution/batch.ts';
import { setVariables, withSettings } from './execution/settings.ts';
import { literal, qualified, quoted } from './syntax.ts';

/** By data type. Any other with a character set has that as its form, and what is left is `printed`. */
const forms: readonly (readonly [RegExp, string])[] = [
  [/^(?:bit|enum|set)$/, 'ordinal'],
  [/^float$/, 'float'],
  [/^double$/, 'double'],
  [/^(?:(?:tiny|small|medium|big)?int|decimal|year)$/, 'number'],
  [/binary$|blob$|^vector$|^geom|point$|linestring$|polygon$/, 'binary'],
];

/** A statement must fit in a packet, and hexadecimal doubles a value's size. */
const longestLiteral = 1_000_000;

export const undoStorage: UndoStorage = {
  async storageOf(session, table) {
    const rows = await session.query(
      `SELECT column_name AS name, data_type AS type, character_set_name AS charset FROM information_schema.columns
        WHERE ${isTable(table)} AND extra NOT REGEXP '(VIRTUAL|STORED) GENERATED' ORDER BY ordinal_position`,
    );
    const columns = rows.map(({ name, type, charset }) => {
      const known = forms.find(([pattern]) => pattern.test(textOf(type)));
      return { name: textOf(name), form: known?.[1] ?? (textOf(charset) || 'printed') };
    });
    return { columns };
  },

  /** A table may hold what a strict server would not take, such as an ENUM's empty value or the 31st of February. */
  withSettings: (session, work) =>
    withSettings(session, async () => {
      const lax = { time_zone: '+00:00', sql_mode: 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES' };
      const { restore } = await setVariables(session, lax);
      return work().finally(() => restore().catch(() => {}));
    }),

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
  },

  /** The server prints a FLOAT with too few digits. MySQL cuts a DOUBLE short too, unless it is a bare column. */
  read({ name, form }) {
    const column = quoted(name);
    if (form === 'ordinal') return `CAST(CAST(${column} AS UNSIGNED) AS CHAR)`;
    if (form === 'double') return `CONCAT(${column})`;
    if (form === 'float') return `CAST(${column} * 1e0 AS CHAR)`;
    return `CAST(${column} AS ${form === 'number' || form === 'printed' ? 'CHAR' : 'BINARY'})`;
  },

  literal(text, { form }, first) {
    if (form === 'ordinal' || form === 'number') return text;
    if (form === 'float' || form === 'double') return text.includes('e') ? text : `${text}e0`;
    if (form === 'printed') return literal(text);
    if (text.length <= longestLiteral) return `_${form} X'${text}'`;
    const variable = `@trueup_value_${first.length}`;
    for (let at = 0; at < text.length; at += longestLiteral) {
      const piece = `_binary X'${text.slice(at, at + longestLiteral)}'`;
      first.push(`SET ${variable} = ${at === 0 ? piece : `CONCAT(${variable}, ${piece})`}`);
    }
    return variable;
  },

  stamps: ({ columns }) => columns.filter(({ mysql }) => mysql?.onUpdate).map(({ name }) => name),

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
