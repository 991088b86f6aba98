// A scenario is a schema, a change to it, the server's settings and the command that makes the change.
// A table or column has its spec `before` and `after` the change, and lacks one if it is created or dropped.
import { changes, plainColumn } from './changes.js';
import { diceFor } from './dice.js';
import { settingsFor } from './settings.js';
import { typesFor } from './types.js';

/** SQLite has no statement for a `script` to change a type with, and few changes that it can make `online`. */
const routes = { apply: 5, online: 3, saved: 2, migration: 2, run: 2, script: 1, undo: 5 };

/** `server` is postgres, mariadb, mysql or sqlite. The engine is trueup's, which is the same for the middle two. */
export function scenarioFor(server, seed) {
  const dice = diceFor('scenario', server, seed);
  const engine = server === 'mariadb' ? 'mysql' : server;
  const settings = settingsFor(server, dice);
  const route = dice.weighted(engine === 'sqlite' ? { ...routes, online: 1, script: 0 } : routes);
  const draft = new Draft({ server, engine, seed, settings, route }, dice);
  for (const name of ['orders', 'items'].slice(0, dice.between(1, 2))) {
    const table = draft.addTable(name);
    for (let count = dice.between(1, 2); count > 0; count--)
      draft.addColumn(table, plainColumn(dice.pick(draft.types)));
    draft.subjects.push(table);
  }
  const offered = Object.entries(changes).filter(
    ([, { scripted, suits }]) => (scripted || route !== 'script') && (suits?.(draft) ?? true),
  );
  const weights = Object.fromEntries(offered.map(([name, change]) => [name, change[route] ?? change.weight]));
  const names = Array.from({ length: dice.weighted({ 1: 3, 2: 4, 3: 3 }) }, () => dice.weighted(weights));
  names.sort((first, second) => (changes[first].turn ?? 0) - (changes[second].turn ?? 0));
  for (const name of names) changes[name].make(draft, dice.pick(draft.subjects), dice);
  for (const table of draft.subjects) addDependants(draft, table, dice);
  const keptEnums = new Set(draft.spec('after').enums?.map(({ name }) => name));
  for (const { name } of draft.spec('before').enums ?? [])
    if (!keptEnums.has(name)) draft.allow.push(`data-loss:${name}`);
  return Object.assign(draft, { changes: names });
}

class Draft {
  tables = [];
  /** The tables that every scenario has, to which most changes are made. */
  subjects = [];
  /** The `--allow` entries for what the change is meant to destroy. */
  allow = [];
  /** Functions that add other objects to the spec of one side. */
  extras = [];
  /** For the route `script`: the change, as a person would write it. */
  statements = [];
  #columns = 0;

  constructor(basics, dice) {
    Object.assign(this, basics);
    this.types = typesFor(this.engine, this.settings.zone);
    this.rows = dice.pick([0, 3, 6, 6, 12, 12]);
  }

  typeNamed(sql) {
    return this.types.find((type) => type.sql === sql);
  }

  addTable(stem, sides = ['before', 'after']) {
    const name = this.tables.some(({ key }) => key === stem) ? `${stem}${this.tables.length}` : stem;
    const table = { key: name, columns: [], id: { before: 'integer', after: 'integer' }, oddIds: false };
    for (const side of sides) table[side] = { name, uniques: [], checks: [], foreignKeys: [], indexes: [] };
    this.tables.push(table);
    return table;
  }

  addColumn(table, column) {
    column.key = `c${++this.#columns}`;
    for (const side of ['before', 'after']) {
      if (column[side] && table[side]) column[side].name = column.key;
      else delete column[side];
    }
    table.columns.push(column);
    return column;
  }

  /** With `statesFrom`, each `using` names its former type. */
  spec(side, statesFrom = false) {
    const spec = { version: 1, tables: [] };
    for (const table of this.tables.filter((one) => one[side])) {
      const id = { name: 'id', type: table.id[side], primaryKey: true };
      const columns = table.columns
        .filter((one) => one[side])
        .map((one) => this.#columnSpec(one, side, spec, statesFrom));
      const filled = Object.entries(table[side]).filter(([, value]) => value.length !== 0);
      spec.tables.push({ ...Object.fromEntries(filled), columns: [id, ...columns] });
    }
    for (const add of this.extras) add(spec, side);
    return spec;
  }

  #columnSpec(column, side, spec, statesFrom) {
    const { type, ...rest } = column[side];
    if (statesFrom && rest.using) rest.using = column.statedUsing;
    if (this.engine !== 'postgres' || !type.labels) return { ...rest, type: type.sql };
    (spec.enums ??= []).push({ name: `${column.key}_label`, values: type.labels });
    return { ...rest, type: `${column.key}_label` };
  }
}

/** What no change is meant to disturb: a view, and columns that move when, and only when, the writer updates a row. */
function addDependants(draft, table, dice) {
  const { engine } = draft;
  const follower = (type, more) => {
    const definition = { type: draft.typeNamed(type), ...more };
    return draft.addColumn(table, { before: definition, after: { ...definition }, follows: true });
  };
  if (dice.chance(0.2)) {
    draft.extras.push((spec, side) => {
      (spec.views ??= []).push({ name: `${table.key}_ids`, sql: `SELECT id FROM ${table[side].name}` });
    });
  }
  if (engine === 'mysql' && dice.chance(0.25)) {
    follower(dice.pick(['timestamp(6)', 'datetime(6)']), { mysql: { onUpdate: 'CURRENT_TIMESTAMP(6)' } });
  }
  if (!dice.chance(0.2)) return;
  const { key } = follower('integer', { default: '0' });
  const name = `${table.key}_counts`;
  draft.extras.push((spec, side) => {
    const on = `UPDATE ON ${table[side].name} FOR EACH ROW`;
    const sql = {
      postgres: `BEFORE ${on} EXECUTE FUNCTION ${name}()`,
      mysql: `BEFORE ${on} SET NEW.${key} = OLD.${key} + 1`,
      sqlite: `AFTER ${on} BEGIN UPDATE ${table[side].name} SET ${key} = ${key} + 1 WHERE id = NEW.id; END`,
    }[engine];
    (spec.triggers ??= []).push({ name, sql: `CREATE TRIGGER ${name} ${sql}` });
    if (engine !== 'postgres') return;
    const body = `BEGIN NEW.${key} := OLD.${key} + 1; RETURN NEW; END`;
    const definition = `CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS $$ ${body} $$`;
    (spec.functions ??= []).push({ name, sql: definition });
  });
}
