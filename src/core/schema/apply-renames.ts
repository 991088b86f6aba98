import { type QualifiedName } from './common.ts';
import type { WholeSubject } from './edit.ts';
import type { KindInfo } from './kinds.ts';
import type { Grant } from './objects.ts';
import { mapSchema, type Schema } from './schema.ts';
import { referencedTable, type Index, type Key, type KeyPart, type Table } from './table.ts';
import type { SqlDialect } from '../sql/dialect.ts';
import { renameIdentifiers } from '../sql/names.ts';
import type { Renames } from './renames.ts';

/** The live schema as the renames will leave it. The texts of views and routines stay as they are. */
export function applyRenames(live: Schema, renames: Renames, dialect: SqlDialect): Schema {
  if (renames.list.length === 0) return live;
  const renamer = new Renamer(renames, dialect);
  return mapSchema(live, (subject, entry) => renamer.object(subject, entry));
}

/** A copy with the given properties mapped, where they are present. */
function changed<T extends object>(object: T, maps: { [K in keyof T]?: (value: NonNullable<T[K]>) => T[K] }): T {
  const copy = { ...object };
  for (const key of Object.keys(maps) as (keyof T)[]) {
    const [value, map] = [object[key], maps[key]];
    if (value !== undefined && value !== null && map) copy[key] = map(value);
  }
  return copy;
}

class Renamer {
  readonly #renames: Renames;
  readonly #dialect: SqlDialect;

  constructor(renames: Renames, dialect: SqlDialect) {
    this.#renames = renames;
    this.#dialect = dialect;
  }

  object({ kind, object }: WholeSubject, { namespace, fields = {} }: KindInfo): WholeSubject['object'] {
    if (kind === 'table') return this.table(object);
    if (kind === 'grant') return this.grant(object);
    if (kind === 'sequence' && object.ownedBy) {
      const table = this.relation(object.schema, object.ownedBy.table);
      const ownedBy = { table: table.name, column: this.column(table, object.ownedBy.column) };
      return { ...object, name: this.#renames.newName(object), ownedBy };
    }
    if (namespace === 'relation') return { ...object, name: this.#renames.newName(object) };
    if (!('table' in object) || object.table === undefined) return object;
    const table = this.relation(object.schema, object.table);
    const conditions = Object.entries(object)
      .filter(([key, value]) => fields[key]?.type === 'condition' && value !== undefined)
      .map(([key, sql]) => [key, this.expression(table, sql as string)] as const);
    return { ...object, table: table.name, ...Object.fromEntries(conditions) };
  }

  relation(schema: string | undefined, name: string): QualifiedName {
    return { schema, name: this.#renames.newName({ schema, name }) };
  }

  column(table: QualifiedName, name: string): string {
    return this.#renames.newPartName('column', table, name);
  }

  expression(table: QualifiedName, sql: string): string {
    const columns = this.#renames.columnsOf(table);
    return columns.size > 0 ? renameIdentifiers(sql, this.#dialect, columns) : sql;
  }

  grant(grant: Grant): Grant {
    if (grant.name === undefined || !/^(table|view|sequence)$/.test(grant.on)) return grant;
    const table = this.relation(grant.schema, grant.name);
    return changed(grant, { name: () => table.name, column: (name) => this.column(table, name) });
  }

  table(old: Table): Table {
    const table = this.relation(old.schema, old.name);
    const name = (column: string): string => this.column(table, column);
    const sql = (text: string): string => this.expression(table, text);
    const parts = (list: readonly KeyPart[]): KeyPart[] => list.map((part) => changed(part, { name, sql }));
    const keyParts = { columns: parts, include: (list: readonly string[]) => list.map(name) };
    const key = (found: Key): Key => changed(found, keyParts);
    const indexName = (was: string): string => this.#renames.newPartName('index', table, was);
    const index = (found: Index): Index => changed(found, { ...keyParts, name: indexName, where: sql });
    return changed(old, {
      name: () => table.name,
      columns: (list) =>
        list.map((column) => changed(column, { name, check: sql, generated: (found) => changed(found, { sql }) })),
      primaryKey: key,
      uniques: (list) => list.map(key),
      checks: (list) => list.map((check) => changed(check, { sql })),
      exclusions: (list) => list.map((exclusion) => changed(exclusion, { sql })),
      indexes: (list) => list.map(index),
      foreignKeys: (list) =>
        list.map((foreignKey) => {
          const { schema, name: referenced } = referencedTable(foreignKey);
          const other = this.relation(schema, referenced);
          const references = changed(foreignKey.references, {
            table: () => other.name,
            columns: (columns) => columns.map((column) => this.column(other, column)),
          });
          return { ...foreignKey, columns: foreignKey.columns.map(name), references };
        }),
    });
  }
}
