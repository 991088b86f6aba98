// Finds a scenario's tables and columns in the database as it is just now, under whichever name, and reads their values.

const namesOf = (thing) => [thing.after?.name, thing.before?.name];

/** A map from each table that exists to `{ name, columns }`, where `columns` maps each column that exists to its catalog entry. */
export async function readShape(session, { tables }) {
  const entries = await session.columns();
  const shape = new Map();
  for (const table of tables) {
    const own = entries.filter((entry) => namesOf(table).includes(entry.table));
    if (own.length === 0) continue;
    const found = table.columns.map((column) => [column, own.find(({ name }) => namesOf(column).includes(name))]);
    shape.set(table, { name: own[0].table, columns: new Map(found.filter(([, entry]) => entry)) });
  }
  return shape;
}

/** A map from ids to maps from columns to cells. A cell is its column's catalog entry, with the `value`. */
export async function readRows(session, { name, columns }, id) {
  const selected = [...columns].map(([{ key }, entry]) => `, ${session.select(entry)} AS ${key}_value`);
  const rows = await session.query(`SELECT id${selected.join('')} FROM ${name}${id ? ` WHERE id = ${id}` : ''}`);
  const cellsOf = (row) =>
    [...columns].map(([column, entry]) => [column, { ...entry, value: valueOf(row[`${column.key}_value`], entry) }]);
  const read = new Map(rows.map((row) => [Number(row.id), new Map(cellsOf(row))]));
  if (read.size !== rows.length) throw new Error(`${name} holds a row twice.`);
  return read;
}

/** On SQLite the kind is the value's, and not the column's. */
function valueOf(raw, { kind = { bigint: 'number', number: 'double' }[typeof raw] ?? 'text' }) {
  return raw === null ? null : { kind, text: String(raw) };
}
