import { readRows, readShape } from './reader.js';
import { instantOf } from './zones.js';

/**
 * An application, with a connection of its own. It reads back what each statement stored, in the same transaction, and
 * tells the oracle once the commit is acknowledged.
 */
export class Writer {
  /** Whether a change has begun and not ended. */
  isMidChange = false;
  /** Why the last transaction failed. */
  error;
  #scenario;
  #session;
  #oracle;
  #dice;
  #log;
  #shape;
  #serial = 0;
  #uncommitted = [];
  /** For each column, its latest fitting value. */
  #last = new Map();
  /** The acknowledged writes that the change may have to refuse. */
  #oddWrites = [];

  constructor({ scenario, session, oracle, dice, log }) {
    [this.#scenario, this.#session, this.#oracle, this.#dice, this.#log] = [scenario, session, oracle, dice, log];
  }

  /** Gives the tables their first rows. */
  async fill() {
    await this.#look();
    for (const [table, live] of this.#shape) {
      for (const [id, cells] of await readRows(this.#session, live)) this.#oracle.acknowledge({ table, id, cells });
    }
    const tables = [...this.#shape.keys()].filter(({ listed }) => !listed);
    for (const table of tables.sort((a, b) => (b.fixedRows ?? 0) - (a.fixedRows ?? 0))) {
      for (let row = 1; row <= (table.fixedRows ?? this.#scenario.rows); row++) {
        const id = table.fixedRows ? row : undefined;
        if (!(await this.#alone(() => this.#insert(table, { id }))))
          await this.#surely(() => this.#insert(table, { id, sure: true }));
      }
    }
  }

  /** Starts a transaction. Like `write` and `commit`, it gives false if the server refused, and has then rolled back. */
  begin() {
    return this.#attempt(async () => {
      await this.#look();
      await this.#session.begin();
    });
  }

  /** An insert, an update or a delete. An odd write is aimed at what is changing. */
  write(isOdd) {
    const dice = this.#dice;
    const tables = [...this.#shape.keys()];
    const targets = tables.flatMap((table) => [
      ...this.#writable(table)
        .filter(({ odd }) => odd)
        .map((column) => ({ table, column })),
      ...(table.oddIds ? [{ table }] : []),
    ]);
    const { table, column } = isOdd && targets.length > 0 ? dice.pick(targets) : { table: this.#pickTable(tables) };
    const ids = table.listed ? [1, 2, 3, 4] : this.#oracle.idsOf(table);
    const action = dice.weighted({ insert: 4, update: 5, delete: column ? 0 : 1 });
    const hasOddId = isOdd && !column && table.oddIds;
    const isReferredTo = table.fixedRows || table.listed;
    return this.#attempt(() => {
      if (!table.listed?.complete && (action === 'insert' || ids.length === 0 || hasOddId)) {
        return this.#insert(table, { odd: column, hasOddId });
      }
      if (action === 'delete' && !isReferredTo) return this.#delete(table, dice.pick(ids));
      return this.#update(table, dice.pick(ids), column ?? dice.pick(this.#writable(table)), { odd: column });
    });
  }

  /** Resolves to the number of writes that were acknowledged. */
  async commit() {
    const writes = this.#uncommitted;
    if (!(await this.#attempt(() => this.#session.query('COMMIT')))) return 0;
    this.#log('writer: COMMIT');
    this.#uncommitted = [];
    for (const write of writes) this.#oracle.acknowledge(write);
    this.#oddWrites.push(...writes.filter(({ odd, hasOddId }) => odd || hasOddId));
    return writes.length;
  }

  async rollBack() {
    this.#uncommitted = [];
    // SQLite may have ended the transaction already.
    await this.#session.query('ROLLBACK').catch(() => {});
  }

  /** Takes away whatever may stand in the change's way: an odd value is overwritten, or else its row is deleted. */
  async mend() {
    await this.#session.reopenTables?.();
    for (const { table, id, odd, hasOddId } of this.#oddWrites.splice(0)) {
      await this.#surely(async () => {
        if (!this.#shape.has(table)) return;
        if (this.#writable(table).includes(odd)) await this.#update(table, id, odd, { sure: true });
        else if (hasOddId || this.#entry(table, odd)) await this.#delete(table, id);
      });
    }
  }

  /** Gives the errors of a fitting insert and update on each table. */
  async tryEveryTable() {
    const errors = [];
    await this.#session.reopenTables?.();
    await this.#look();
    for (const table of this.#shape.keys()) {
      const worked = await this.#alone(async () => {
        const id = table.listed ? 1 : await this.#insert(table, { sure: true });
        for (const column of this.#writable(table).slice(-1)) await this.#update(table, id, column, { sure: true });
      });
      if (!worked) errors.push(`${table.key}: ${this.error.message}`);
    }
    return errors;
  }

  async #look() {
    this.#shape = await readShape(this.#session, this.#scenario);
  }

  /** What has just appeared is picked more often, since a rollback may take it away again. */
  #pickTable(tables) {
    const isNew = (table) => !table.before || this.#writable(table).some(({ before }) => !before);
    return this.#dice.pick([...tables, ...tables.filter(isNew), ...tables.filter(isNew)]);
  }

  /** The manual says not to write a column that is renamed and converted, with no new type to tell by, until the apply ends. */
  #writable(table) {
    const isUnsettled = (column, entry) => column.keepsType && this.isMidChange && entry.name !== column.key;
    return [...this.#shape.get(table).columns]
      .filter(([column, entry]) => column.fit && !isUnsettled(column, entry))
      .map(([column]) => column);
  }

  async #insert(table, { id, hasOddId, ...options }) {
    const serial = ++this.#serial;
    id ??= hasOddId ? 40_000 + serial : 10 + ((serial * 37) % 983);
    const values = new Map(this.#writable(table).flatMap((column) => this.#assign(table, column, options)));
    const names = ['id', ...[...values.keys()].map((column) => this.#entry(table, column).name)];
    const sql = `INSERT INTO ${this.#shape.get(table).name} (${names.join(', ')}) VALUES (${[id, ...values.values()].join(', ')})`;
    await this.#perform(sql, { table, id, odd: options.odd, hasOddId, isInsert: true }, values, () => true);
    return id;
  }

  async #update(table, id, column, options) {
    if (!column) return;
    const values = new Map(this.#assign(table, column, options));
    const assignments = [...values].map(([one, literal]) => `${this.#entry(table, one).name} = ${literal}`);
    const sql = `UPDATE ${this.#shape.get(table).name} SET ${assignments.join(', ')} WHERE id = ${id}`;
    // What it did not set is not taken over, since that would hide what had been damaged before.
    const isSet = (one) =>
      values.has(one) || one.follows || (one === column.partner?.column && this.#entry(table, one).isGenerated);
    await this.#perform(sql, { table, id, odd: options.odd }, values, isSet);
  }

  async #delete(table, id) {
    const sql = `DELETE FROM ${this.#shape.get(table).name} WHERE id = ${id}`;
    this.#log(`writer: ${sql}`);
    // A row that an undo has yet to bring back is not deleted by this.
    if ((await this.#session.count(sql)) > 0) this.#uncommitted.push({ table, id });
  }

  async #perform(sql, write, values, isSet) {
    this.#log(`writer: ${sql}`);
    await this.#session.query(sql);
    // The statement may have waited for a change. Now the transaction's locks keep the table as it is.
    await this.#look();
    const row = (await readRows(this.#session, this.#shape.get(write.table), write.id)).get(write.id);
    if (!row && write.isInsert) throw new Error(`The row of ${sql} cannot be read back.`);
    if (!row) return;
    const cells = [...row].filter(([column]) => isSet(column));
    for (const [column, cell] of cells) cell.isChosen = values.has(column);
    this.#uncommitted.push({ ...write, cells });
  }

  #entry(table, column) {
    return this.#shape.get(table).columns.get(column);
  }

  /** Pairs of a column and a literal. */
  #assign(table, column, { odd, sure }) {
    const entry = this.#entry(table, column);
    const context = {
      form: this.#oracle.formOf(column, entry),
      serial: ++this.#serial,
      last: this.#last.get(column),
      sure,
    };
    const value = column[column === odd ? 'odd' : 'fit'](this.#dice, context);
    const pairs = [[column, this.#literal(value, entry)]];
    if (column === odd) return pairs;
    if (value !== null) this.#last.set(column, value);
    const partner = column.partner && this.#entry(table, column.partner.column);
    if (partner && !partner.isGenerated)
      pairs.push([column.partner.column, this.#literal(column.partner.of(value), partner)]);
    return pairs;
  }

  /** The session is in UTC, and a time with no `Z` is meant in the server's zone. */
  #literal(value, { kind }) {
    if (value === null) return 'NULL';
    // SQLite has no types to read a literal by, and an application binds a number as one.
    if (!kind && /^-?(?:0|[1-9]\d*)(?:\.\d*[1-9])?(?:e-?\d+)?$/.test(value) && this.#dice.chance(0.5)) return value;
    const [, date, clock = '00:00:00', fraction = ''] = /^(\d{4}-\d\d-\d\d)(?: ([\d:]{8})(\.\d+)?)?$/.exec(value) ?? [];
    const local = kind === 'instant' ? Date.parse(`${date}T${clock}Z`) : NaN;
    const instant = Number.isNaN(local) ? undefined : instantOf(this.#scenario.settings.zone, local);
    const text = instant
      ? new Date(instant)
          .toISOString()
          .replace(/^\+0*|\.000Z$/g, '')
          .replace('T', ' ') + fraction
      : value;
    return `'${(kind === 'instant' ? text.replace(/Z$/, '') : text).replaceAll("'", "''")}'`;
  }

  async #alone(work) {
    return (await this.begin()) && (await this.#attempt(work)) && (await this.commit(), !this.error);
  }

  async #surely(work) {
    if (!(await this.#alone(work))) throw this.error;
  }

  async #attempt(work) {
    this.error = undefined;
    try {
      await work();
      return true;
    } catch (error) {
      // Only a server's errors have a code or a number.
      if (!error.code && !error.errno) throw error;
      this.error = error;
      this.#log(`writer: failed: ${error.message}`);
      await this.rollBack();
      return false;
    }
  }
}
