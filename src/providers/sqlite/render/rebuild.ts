import { unqualified } from '../model/expressions.ts';
import type { Rebuild } from '../merge/rebuild.ts';
import { literal, quote } from '../syntax.ts';
import { indexSql } from './objects.ts';
import { tableSql, nameList } from './tables.ts';

/** The stages of a rebuild. Foreign keys must be off, or dropping the old table would act on the rows that refer to it. */
export interface RebuildSql {
  /** The new table's name meanwhile. */
  readonly scratch: string;
  readonly create: string;
  readonly copy: readonly string[];
  readonly drop: string;
  readonly rename: string;
}

export function rebuildSql({ table, from, values, keepsCounter }: Rebuild): RebuildSql {
  const scratch = `trueup_new_${table.name}`;
  const [oldName, newName] = [quote(table.name), quote(scratch)];
  const checks = table.checks.map((check) => ({ ...check, sql: unqualified(check.sql) }));
  const counter = `SELECT ${literal(scratch)}, seq FROM sqlite_sequence WHERE name = ${literal(table.name)} COLLATE NOCASE`;
  const rows = `SELECT ${values.map(({ sql }) => sql).join(', ')} FROM ${from ?? oldName}`;
  return {
    scratch,
    create: tableSql({ ...table, name: scratch, checks }, { remarks: true }),
    copy: [
      ...(keepsCounter ? [`INSERT INTO sqlite_sequence (name, seq) ${counter}`] : []),
      // OR ABORT overrides the table's ON CONFLICT clauses, which would skip, replace or fill in a row.
      `INSERT OR ABORT INTO ${newName} ${nameList(values.map(({ column }) => column))}\n  ${rows}`,
    ],
    drop: `DROP TABLE ${oldName}`,
    rename: `ALTER TABLE ${newName} RENAME TO ${oldName}`,
  };
}

/** The legacy form of the rename leaves views and triggers alone, which name the table that has just been dropped. */
export function rebuildStatements(rebuild: Rebuild): string[] {
  const { create, copy, drop, rename } = rebuildSql(rebuild);
  const { table, triggers } = rebuild;
  return [
    create,
    ...copy,
    drop,
    'PRAGMA legacy_alter_table = ON',
    rename,
    'PRAGMA legacy_alter_table = OFF',
    ...table.indexes.map((index) => indexSql(index, table.name)),
    ...triggers,
  ];
}
