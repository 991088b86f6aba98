import { meansTheSame } from './meaning.js';
import { readRows, readShape } from './reader.js';

/**
 * Knows every acknowledged value, and what the spec says may become of it. A `state` is what trueup claims of the
 * database: that it is as `before` the change, as `after` it, or `between`.
 */
export class Oracle {
  #scenario;
  #initial;
  /** For each table, its rows as `readRows` gives them. A cell that the writer set itself is marked `isChosen`. */
  #ledger = new Map();

  /** `initial` is the shape before the change. */
  constructor(scenario, initial) {
    this.#scenario = scenario;
    this.#initial = new Map([...initial.values()].flatMap(({ columns }) => [...columns]));
    for (const table of scenario.tables) this.#ledger.set(table, new Map());
  }

  idsOf(table) {
    return [...this.#ledger.get(table).keys()];
  }

  /** Which side a column is on, going by its catalog entry or by a cell. */
  formOf(column, { type, name }) {
    const old = this.#initial.get(column);
    return old && (column.keepsType ? name === old.name : type === old.type) ? 'before' : 'after';
  }

  /** With no `cells`, the row was deleted. */
  acknowledge({ table, id, cells }) {
    const rows = this.#ledger.get(table);
    if (cells) rows.set(id, new Map([...(rows.get(id) ?? []), ...cells]));
    else rows.delete(id);
  }

  /**
   * Gives the faults, each `{ kind, text }`. `mayDrop(thing)` tells whether the command was allowed to drop a table or a
   * column, and `mayReturn` whether an undo is yet to bring such things back.
   */
  async judge(session, state, { mayDrop, mayReturn }) {
    const shape = await readShape(session, this.#scenario);
    const faults = [];
    for (const [table, written] of this.#ledger) {
      const live = shape.get(table);
      const things = [table, ...table.columns];
      const report = (kind, text) => faults.push({ kind, text: `${table.key}: ${text}` });
      if (state !== 'between') this.#judgeShape(table, live, state, report);
      if (live) this.#judgeRows(table, written, await readRows(session, live), state, report);
      if (live && live.name === table[state]?.name) await judgeReferences(session, table[state], report);
      for (const thing of live ? things.slice(1).filter((column) => !live.columns.has(column)) : [table]) {
        const lost = [...written].filter(([, row]) => thing === table || this.#holdsSomething(thing, row.get(thing)));
        if (lost.length > 0 && !mayDrop(thing))
          report('value lost', `${thing.key} is gone, with rows ${lost.map(([id]) => id)}`);
        if (mayReturn && !thing.after) continue;
        if (thing === table) written.clear();
        for (const row of written.values()) row.delete(thing);
      }
    }
    return faults;
  }

  /** A new column that holds only what the spec gave it can go with nothing lost. */
  #holdsSomething(column, cell) {
    if (!cell?.value) return false;
    return !!column.before || (cell.isChosen && !this.#same(cell.value, defaultOf(column.after)));
  }

  #judgeShape(table, live, side, report) {
    const wrong = (text) => report(side === 'after' ? 'false success' : 'false unchanged', text);
    if (live?.name !== table[side]?.name) return wrong(`the table is ${live?.name ?? 'missing'}`);
    for (const column of live ? table.columns : []) {
      const [entry, wanted] = [live.columns.get(column), column[side]];
      if (entry?.name !== wanted?.name) wrong(`${column.key} is ${entry?.name ?? 'missing'}`);
      else if (entry && wanted.notNull && !entry.notNull) wrong(`${column.key} accepts NULL`);
      else if (entry && !!wanted.generated !== !!entry.isGenerated) wrong(`${column.key} is generated, or is not`);
      else if (entry && column.convert && this.formOf(column, entry) !== side) wrong(`${column.key} is ${entry.type}`);
    }
  }

  #judgeRows(table, written, found, state, report) {
    const { listed } = table;
    const listedIds = (side) => Object.keys(listed?.labels[side] ?? {}).map(Number);
    const mayBeDeleted = (id) =>
      state !== 'before' && (listed?.complete ? !listed.labels.after[id] : table.dropsRow?.(id));
    // An unfinished undo has rows in its folder. They stay in the ledger, so they must be back when it ends.
    const isStillSaved = state === 'between' && !table.after && this.#scenario.route === 'undo';
    for (const id of new Set([...written.keys(), ...listedIds(state)])) {
      if (!found.has(id) && !mayBeDeleted(id) && !isStillSaved) report('value lost', `row ${id} is gone`);
    }
    // An undo leaves a row that the apply inserted, if another has come to refer to it.
    const inserted = state !== 'before' || this.#scenario.route === 'undo' ? listedIds('after') : [];
    for (const [id, row] of found) {
      if (!written.has(id) && !inserted.includes(id))
        report('value invented', `row ${id} was never written, or was deleted`);
      for (const [column, cell] of row) {
        const acknowledged = written.get(id)?.get(column);
        const labels = column === listed?.column ? labelsOf(listed, id, state) : [];
        if (
          labels.length > 0 ? labels.includes(cell.value?.text) : this.#accepts(column, id, acknowledged, cell, state)
        )
          continue;
        const kind = !acknowledged?.value ? 'value invented' : cell.value ? 'value changed' : 'value lost';
        report(kind, `${column.key} of row ${id} was ${describe(acknowledged)}, and is ${describe(cell)}`);
      }
    }
  }

  #accepts(column, id, written, found, state) {
    const fill = column.fill?.(id);
    // A row has no cell for a column that it has not seen: a new one, or one that an undo has brought back.
    if (!written && this.#same(defaultOf(column.after ?? column.before), found.value)) return true;
    if (!written?.value) {
      if (!found.value) return !!written || state === 'between';
      // A NULL is how one tells trueup that a column may be computed, in an undo as in an apply.
      if (found.isGenerated) return true;
      return state !== 'before' && !!fill && this.#same(fill, found.value);
    }
    // To write the very value that the backfill gave is no change, so an undo may put the NULL back.
    if (!found.value) return this.#scenario.route === 'undo' && !!fill && this.#same(fill, written.value);

    const [then, now] = [written, found].map((cell) => this.formOf(column, cell));
    if (column.convert && then !== now) {
      const [old, converted] = then === 'before' ? [written, found] : [found, written];
      // Where the type stays, the schema cannot show whether the renamed column has been converted yet.
      if (column.keepsType && state === 'between' && written.value.text === found.value.text) return true;
      return this.#same(column.convert(old.value), converted.value);
    }
    return written.type === found.type
      ? written.value.kind === found.value.kind && written.value.text === found.value.text
      : this.#same(written.value, found.value);
  }

  #same(first, second) {
    return meansTheSame(first, second, this.#scenario.settings.zone);
  }
}

/** A key that the schema claims must hold, also for rows that were written while it was not enforced. */
async function judgeReferences(session, { name, foreignKeys }, report) {
  for (const { columns, references } of foreignKeys) {
    const sql = `SELECT id FROM ${name} WHERE ${columns[0]} IS NOT NULL AND ${columns[0]} NOT IN (SELECT id FROM ${references.table})`;
    for (const { id } of await session.query(sql))
      report('broken key', `row ${id} refers to no row of ${references.table}`);
  }
}

/** What the spec lets a reference row say. One that a side does not list keeps what the other gave it. */
function labelsOf({ labels }, id, state) {
  const sides = state === 'between' ? ['before', 'after'] : [state];
  return sides.flatMap((side) => labels[side][id] ?? labels.before[id] ?? labels.after[id] ?? []);
}

function defaultOf(definition) {
  return definition.default === undefined ? null : { kind: 'text', text: definition.default };
}

function describe(cell) {
  if (!cell) return 'never written';
  return `${cell.value ? JSON.stringify(cell.value.text) : 'NULL'} (${cell.type})`;
}
