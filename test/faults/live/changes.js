// The menu of changes. Each adds to a scenario the columns and tables that it changes.
//
// Besides its two specs, a column tells the writer what to write, and the oracle what the spec says of its values:
// - `fit(dice, { form, serial })`: a value that the change must take. `form` is the side that the column is on just now.
// - `odd(dice, { form, last })`: one that it might have to refuse. `last` is the column's latest fitting value.
// - `convert(value)`: what its `using` gives. `fill(id)`: what its `backfill` gives.
// - `statedUsing`: its `using` with the `from` that the spec may have left out.
// - `follows`: the server sets it when a row is updated. `passive`: the writer never picks it.
// - `partner`: `{ column, of(value) }`, another column that gets its fitting value from this one's.
import { fitting, lookalikes } from './types.js';

/** A column that no change concerns, so that every value fits. */
export function plainColumn(type) {
  const fit = (dice, { sure }) => dice.pick(sure || type.odd.length === 0 || dice.chance(0.4) ? type.plain : type.odd);
  return { before: { type }, after: { type }, fit };
}

const listed = (fits, odds) => ({ fit: (dice) => dice.pick(fits), odd: odds && ((dice) => dice.pick(odds)) });
const sameType = (draft, sql) => ({ before: { type: draft.typeNamed(sql) }, after: { type: draft.typeNamed(sql) } });
const number = (text) => ({ kind: 'number', text: String(text) });

function rename(column) {
  Object.assign(column.after, { name: `${column.key}_new`, renamedFrom: column.key });
}

function backfill(column, dice) {
  const { family, filler } = column.after.type;
  const byId = family === 'number' && /^(?:integer|bigint)$/.test(column.after.type.sql) && dice.chance(0.5);
  Object.assign(column.after, { notNull: true, backfill: byId ? 'id + 500' : `'${filler}'` });
  column.fill = (id) => (byId ? number(id + 500) : { kind: 'text', text: filler });
  const { fit } = column;
  column.fit = (die, context) => (!context.sure && die.chance(0.3) ? null : (fit(die, context) ?? filler));
}

function index(table, column) {
  if (column.before.type.unindexed || column.after.type.unindexed) return;
  for (const side of ['before', 'after'])
    table[side].indexes.push({ name: `by_${column.key}`, columns: [column[side].name] });
}

/** A change of type, at times along with other changes to the same column. */
function retype(draft, table, dice, from, to) {
  const fits = fitting(from, to);
  const resembling = (type, other) =>
    type.family === 'text' ? lookalikes(draft.settings.zone)[other.family] : type.odd;
  const odds = { before: [from, to], after: [to, from] };
  const column = draft.addColumn(table, {
    before: { type: from },
    after: { type: to },
    fit: (die) => die.pick(fits) ?? null,
    odd(die, { form }) {
      const [type, other] = odds[form];
      return die.pick(die.chance(0.8) ? resembling(type, other) : type.plain) ?? type.plain[0];
    },
  });
  if (draft.route === 'script') {
    const { key } = column;
    const clause = draft.engine === 'mysql' ? `MODIFY ${key} ${to.sql} NULL` : `ALTER COLUMN ${key} TYPE ${to.sql}`;
    draft.statements.push(`ALTER TABLE ${table.key} ${clause};`);
    return column;
  }
  if (dice.chance(0.2)) rename(column);
  if (dice.chance(0.15) && fitting(from, to).length > 0) backfill(column, dice);
  if (dice.chance(0.2)) index(table, column);
  if (dice.chance(0.15) && fits.length > 0 && !from.unindexed && !to.unindexed) {
    column.before.default = column.after.default = fits[0];
  }
  return column;
}

/** Picks families before types, so that one with few types comes up as often as any. */
function pickTypes(draft, dice, areSuited) {
  const types = draft.types.filter(
    ({ labels }) => !(labels && draft.route === 'script' && draft.engine === 'postgres'),
  );
  const families = [...new Set(types.map(({ family }) => family)), 'number', 'text', 'text', 'moment', 'moment'];
  const pick = () => {
    const family = dice.pick(families);
    return dice.pick(types.filter((type) => type.family === family));
  };
  for (;;) {
    const [from, to] = [pick(), pick()];
    if (from !== to && areSuited(from, to)) return [from, to];
  }
}

/** Each `using`, with what it means and the values that it takes on either side. */
const conversions = [
  {
    from: 'decimal(12,2)',
    to: ['bigint', 'integer'],
    sql: (name) => `round(${name} * 100)`,
    convert: ({ text }) => number(Math.round(text * 100)),
    values: { before: ['19.5', '0.07', '-3.25', '1234.56'], after: ['1950', '7', '-12'] },
    odd: ['1950', '99999999.99'],
  },
  {
    from: 'integer',
    to: ['bigint', 'decimal(24,4)'],
    sql: (name) => `${name} + 1000`,
    convert: ({ text }) => number(Number(text) + 1000),
    values: { before: ['1', '19', '-4'], after: ['5000', '7'] },
    odd: ['2147483647'],
  },
  {
    from: 'varchar(40)',
    to: ['integer', 'smallint'],
    sql: (name) => `length(${name})`,
    convert: ({ text }) => number(text.length),
    values: { before: ['new', 'paid', 'returned'], after: ['30', '31'] },
    odd: ['12'],
  },
];

function convertUsing(draft, table, dice) {
  const { from, to, sql, convert, values, odd } = dice.pick(conversions);
  const keepsType = dice.chance(0.15) && from === 'integer';
  const column = draft.addColumn(table, {
    before: { type: draft.typeNamed(from) },
    after: { type: draft.typeNamed(keepsType ? from : dice.pick(to)) },
    fit: (die, { form }) => die.pick(values[form]),
    odd: (die) => die.pick(odd),
    convert,
    keepsType,
  });
  if (keepsType || dice.chance(0.4)) rename(column);
  column.statedUsing = { from, sql: sql(column.key) };
  column.after.using = keepsType || dice.chance(0.6) ? column.statedUsing : sql(column.key);
  if (dice.chance(0.2)) index(table, column);
}

/** The column went from units to cents long ago, and its hint must never act again. */
function leaveUsing(draft, table, dice) {
  const to = dice.pick(['integer', 'bigint', 'bigint', 'decimal(24,4)', 'varchar(40)']);
  const column = draft.addColumn(table, {
    before: { type: draft.typeNamed('integer') },
    after: { type: draft.typeNamed(to) },
    // With no value but zero, the rows leave no doubt until the writer comes.
    ...listed(dice.chance(0.5) ? ['0'] : ['1950', '7', '-12'], ['1950', '1']),
  });
  const sql = `${column.key} * 100`;
  column.statedUsing = { from: 'decimal(12,2)', sql };
  column.after.using = dice.chance(0.5) ? column.statedUsing : sql;
  if (to === 'integer') column.after.default = '0';
}

const collations = {
  postgres: [{ collation: 'C' }, { collation: 'POSIX' }, { collation: 'ucs_basic' }, { collation: 'und-x-icu' }],
  sqlite: [{ collation: 'BINARY' }, { collation: 'NOCASE' }, { collation: 'RTRIM' }],
  mysql: ['utf8mb4_bin', 'utf8mb4_general_ci', 'utf8mb4_unicode_ci', 'latin1_swedish_ci', 'latin1_bin', 'ascii_bin']
    .concat('utf16_bin', 'greek_general_ci')
    .map((collation) => ({ collation, mysql: { charset: collation.split('_')[0] } })),
};

/** A column's, or on MySQL at times that of a whole table. With a unique key, values may come to be equal. */
function recollate(draft, subject, dice) {
  const from = dice.pick(collations[draft.engine]);
  const to = dice.pick(collations[draft.engine].filter((other) => other !== from));
  const isWhole = draft.engine === 'mysql' && dice.chance(0.3);
  const table = isWhole ? draft.addTable('notes') : subject;
  const isUnique = dice.chance(0.5);
  const column = draft.addColumn(table, {
    ...sameType(draft, isUnique ? 'varchar(40)' : dice.pick(['varchar(40)', 'char(10)', 'text'])),
    fit: (_, { serial }) => `ke${serial}`,
    odd: (die, { last = 'ke' }) =>
      die.pick([
        last.toUpperCase(),
        `${last} `,
        last.replace('e', 'é'),
        ...['ß€', 'Ω≈', '😀'].map((end) => last + end),
      ]),
  });
  for (const [side, chosen] of Object.entries({ before: from, after: to })) {
    if (isWhole) table[side].mysql = { ...chosen.mysql, collation: chosen.collation };
    else Object.assign(column[side], chosen);
    if (isUnique) table[side].uniques.push({ name: `one_${column.key}`, columns: [column.key] });
  }
}

function makeGenerated(draft, table, dice) {
  const source = draft.addColumn(table, { ...sameType(draft, 'integer'), ...listed(['1', '7', '-3'], ['11', '12']) });
  const column = draft.addColumn(table, { ...sameType(draft, 'integer'), passive: true });
  const stored = draft.engine === 'postgres' || dice.chance(0.7);
  const side = dice.chance(0.8) ? 'after' : 'before';
  column[side].generated = { sql: `${source.key} * 2`, stored };
  source.partner = { column, of: (value) => (value === null ? null : String(value * 2)) };
}

function addColumn(draft, table, dice) {
  const type = dice.pick(draft.types);
  const column = draft.addColumn(table, { ...plainColumn(type), before: undefined });
  const form = dice.weighted({ nullable: 2, default: 1, backfill: 2 });
  if (form === 'backfill') backfill(column, dice);
  if (form === 'default' && !type.unindexed)
    Object.assign(column.after, { default: type.filler, notNull: dice.chance(0.5) });
}

function addTable(draft, _, dice) {
  draft.addColumn(draft.addTable('arrivals', ['after']), plainColumn(dice.pick(draft.types)));
}

function addForeignKey(draft, table, dice) {
  const owners = Object.assign(draft.addTable('owners'), { fixedRows: 3 });
  draft.addColumn(owners, plainColumn(draft.typeNamed('varchar(40)')));
  const column = draft.addColumn(table, { ...sameType(draft, 'integer'), ...listed(['1', '2', '3'], ['77']) });
  // The key is new, or it stays while the columns at both its ends are widened.
  const isWidened = dice.chance(0.35);
  if (isWidened) [owners.id.after, column.after.type] = ['bigint', draft.typeNamed('bigint')];
  const onDelete = dice.pick(['no action', 'cascade', 'set null']);
  const key = { name: `to_${owners.key}`, columns: [column.key], references: { table: owners.key }, onDelete };
  for (const side of isWidened ? ['before', 'after'] : ['after']) table[side].foreignKeys.push(key);
}

/** The ends of ranges of ids. Odd ids lie past the last, which only the layouts that end in `rest` can hold. */
const layouts = [[], [1000], [500, 1000], [300, 'rest'], [200, 600, 'rest'], [1000, 'rest']];

function repartition(draft, subject, dice) {
  const hasKeys = ['before', 'after'].some(
    (side) => subject[side].uniques.length + subject[side].foreignKeys.length > 0,
  );
  const table = hasKeys || subject.isPartitioned ? draft.addTable('readings') : subject;
  if (table !== subject) draft.addColumn(table, plainColumn(dice.pick(draft.types)));
  const before = dice.pick(layouts);
  const ends = { before, after: dice.pick(layouts.filter((other) => other !== before)) };
  Object.assign(table, { isPartitioned: true, oddIds: true });
  for (const side of ['before', 'after'].filter((one) => ends[one].length > 0)) {
    table[side][draft.engine] = { partitionBy: 'RANGE (id)' };
    if (draft.engine !== 'mysql') continue;
    table[side].mysql.partitions = ends[side].map(
      (end, at) => `p${at} VALUES LESS THAN ${end === 'rest' ? 'MAXVALUE' : `(${end})`}`,
    );
  }
  if (draft.engine !== 'postgres') return;
  // A partition that goes is a dropped table. Its rows must move to another, and go with it only if none takes them.
  const dropsRest = before.indexOf('rest') >= ends.after.length;
  if (dropsRest && typeof ends.after.at(-1) === 'number') table.dropsRow = (id) => id >= ends.after.at(-1);
  for (const at of before.keys()) if (at >= ends.after.length) draft.allow.push(`data-loss:${table.key}_p${at}`);
  draft.extras.push((spec, side) => {
    for (const [at, end] of ends[side].entries()) {
      const partitionBound = end === 'rest' ? 'DEFAULT' : `FOR VALUES FROM (${ends[side][at - 1] ?? 0}) TO (${end})`;
      spec.tables.push({ name: `${table.key}_p${at}`, postgres: { partitionOf: table[side].name, partitionBound } });
    }
  });
}

/** A row is relabelled and one is added. One is no longer listed, and goes if the list is complete. */
function changeRows(draft, table, dice) {
  const kinds = draft.addTable('kinds');
  const label = draft.addColumn(kinds, { ...sameType(draft, 'varchar(40)'), passive: true });
  draft.addColumn(kinds, plainColumn(draft.typeNamed('varchar(40)')));
  const labels = { before: { 1: 'one', 2: 'two', 3: 'three' }, after: { 1: 'one', 2: 'second', 4: 'four' } };
  const complete = dice.chance(0.6);
  kinds.listed = { column: label, labels, complete };
  if (complete) draft.allow.push(`data-loss:${kinds.key}`);
  const column = draft.addColumn(table, { ...sameType(draft, 'integer'), ...listed(['1', '2'], ['3', '4']) });
  const onDelete = dice.pick(['cascade', 'set null']);
  for (const side of ['before', 'after']) {
    const values = Object.entries(labels[side]).map(([id, text]) => ({ id, [label.key]: text }));
    kinds[side].rows = { values, complete: complete && side === 'after' };
    table[side].foreignKeys.push({
      name: `to_${kinds.key}`,
      columns: [column.key],
      references: { table: kinds.key },
      onDelete,
    });
  }
}

/** The server is made to reject a statement: that of a last index, or whichever comes at some count. */
function failLate(draft, table, dice) {
  if (dice.chance(0.6)) addTable(draft, table, dice);
  if (dice.chance(0.6)) addColumn(draft, table, dice);
  const last = draft.addTable('zones');
  const { key } = draft.addColumn(last, plainColumn(draft.typeNamed('integer')));
  last.after.indexes.push({ name: `failing_${key}`, columns: [key] });
  draft.rejection = dice.chance(0.6) ? { text: `failing_${key}` } : { count: dice.between(2, 7) };
}

/**
 * A weight under a route's name stands in for `weight` there. Changes with a later `turn` depend on the others, and those
 * that are `scripted` can also be written as SQL.
 */
export const changes = {
  resize: {
    weight: 8,
    scripted: true,
    online: 3,
    make: (draft, table, dice) =>
      retype(draft, table, dice, ...pickTypes(draft, dice, (from, to) => from.family === to.family)),
  },
  convert: {
    weight: 9,
    scripted: true,
    online: 1,
    make(draft, table, dice) {
      // Most pairs have values in common. The rest can only be refused, or convert a column of NULLs.
      const isAny = dice.chance(0.2);
      const areSuited = (from, to) => from.family !== to.family && (isAny || fitting(from, to).length > 0);
      retype(draft, table, dice, ...pickTypes(draft, dice, areSuited));
    },
  },
  collation: { weight: 3, online: 1, make: recollate },
  using: { weight: 4, online: 1, make: convertUsing },
  'leftover using': { weight: 2, online: 1, make: leaveUsing },
  generated: { weight: 2, online: 1, make: makeGenerated },
  'not null': {
    weight: 3,
    online: 6,
    make(draft, table, dice) {
      const type = dice.pick(draft.types);
      const column = draft.addColumn(table, { ...plainColumn(type), odd: () => null });
      if (dice.chance(0.7)) backfill(column, dice);
      else column.after.notNull = true;
    },
  },
  'rename column': {
    weight: 1,
    online: 2,
    make: (draft, table, dice) => rename(draft.addColumn(table, plainColumn(dice.pick(draft.types)))),
  },
  'rename table': {
    weight: 2,
    make: (_, table) => Object.assign(table.after, { name: `${table.key}_new`, renamedFrom: table.key }),
  },
  'new column': { weight: 2, online: 4, make: addColumn },
  'new table': { weight: 1, make: addTable },
  'drop column': {
    weight: 2,
    undo: 4,
    turn: 1,
    make(draft, table, dice) {
      const column = draft.addColumn(table, { ...plainColumn(dice.pick(draft.types)), after: undefined });
      draft.allow.push(`data-loss:${table.after.name}.${column.key}`);
    },
  },
  'drop table': {
    weight: 1,
    undo: 3,
    make(draft, _, dice) {
      const table = draft.addTable('legacy', ['before']);
      draft.addColumn(table, plainColumn(dice.pick(draft.types)));
      draft.allow.push(`data-loss:${table.key}`);
    },
  },
  'key type': {
    weight: 1,
    make: (_, table, dice) =>
      Object.assign(table, { oddIds: true }, { id: { ...table.id, after: dice.pick(['smallint', 'bigint']) } }),
  },
  unique: {
    weight: 2,
    online: 4,
    make(draft, table, dice) {
      const { key } = draft.addColumn(table, {
        ...sameType(draft, dice.pick(['integer', 'varchar(40)'])),
        fit: (_, { serial }) => String(serial),
        odd: (_, { last = '1' }) => last,
      });
      table.after.uniques.push({ name: `one_${key}`, columns: [key] });
    },
  },
  'foreign key': { weight: 2, online: 4, make: addForeignKey },
  check: {
    weight: 1,
    online: 3,
    make(draft, table) {
      const { key } = draft.addColumn(table, { ...sameType(draft, 'integer'), ...listed(['0', '7', '42'], ['-3']) });
      table.after.checks.push({ name: `sound_${key}`, sql: `${key} >= 0` });
    },
  },
  partitions: { weight: 3, online: 1, turn: 1, make: repartition, suits: ({ engine }) => engine !== 'sqlite' },
  'reference rows': { weight: 3, make: changeRows },
  'late failure': { weight: 5, make: failLate },
};
