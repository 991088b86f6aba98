import { findTable } from '../../../planner/future-rows.ts';
import type { DataCheck, Obstacle } from '../../../planner/step.ts';
import { referencedTable, type Column, type ForeignKey, type Table } from '../../../core/schema/table.ts';
import { named } from '../model/columns.ts';
import { allIndexes, columnsOf } from '../model/indexes.ts';
import type { Context } from '../nodes.ts';
import { literal } from '../syntax.ts';
import { discardsForeignKeys } from '../model/table-options.ts';
import { parseType } from '../types.ts';

/** Stops a foreign key that the server would reject, which it may do only after both tables have changed. */
export function foreignKeyObstacles(table: Table, key: ForeignKey, context: Context): Obstacle[] {
  const parent = findTable(context.schemas.desired, referencedTable(key));
  const fault = parent ? mismatchOf(table, key, parent) : missingParent(key, context);
  if (!fault) return [];
  const message = `The server would reject the foreign key ${table.name}.${key.name}, because ${fault}.`;
  const hint = parent
    ? 'Change both tables in one apply, with no filter that leaves one out, or remove the key.'
    : 'Add that table to the spec, with no filter that leaves it out, or remove the key.';
  return [{ code: 'invalid-foreign-key', message, hint }];
}

/** The desired schema has the tables that a filter leaves out, but none that could not be read or is in another database. */
function missingParent({ references: { schema, table } }: ForeignKey, { catalog }: Context): string | undefined {
  const isUnread = catalog.unmanaged.some(({ label }) => label.toLowerCase() === table.toLowerCase());
  const mayExist = !catalog.details || schema !== undefined || isUnread;
  return mayExist ? undefined : `there is no table ${table}`;
}

function mismatchOf(table: Table, key: ForeignKey, parent: Table): string | undefined {
  const { engine = '', partitionBy } = parent.mysql ?? {};
  const targets = key.references.columns ?? [];
  if (discardsForeignKeys(engine)) return `${parent.name} has the ${engine} engine`;
  if (partitionBy) return `${parent.name} has partitions`;
  const setsNull = key.onDelete === 'set null' || key.onUpdate === 'set null';
  for (const [place, name] of key.columns.entries()) {
    const [own, target] = [named(table.columns, name), named(parent.columns, targets[place])];
    if (setsNull && own?.notNull) return `it sets ${name} to NULL, which is NOT NULL`;
    if (own && target && differ(own, target))
      return `${name} is ${typeOf(own)} and ${parent.name}.${target.name} is ${typeOf(target)}`;
  }
  return undefined;
}

/** InnoDB goes by the stored form, so that many other pairs of types do match. */
function differ(a: Column, b: Column): boolean {
  const [first, second] = [parseType(a.type), parseType(b.type)];
  if (![first, second].every(({ family }) => family === 'integer' || family === 'text')) return false;
  if (first.family !== second.family) return true;
  if (first.family === 'integer') return first.name !== second.name || first.unsigned !== second.unsigned;
  return a.collation !== undefined && b.collation !== undefined && a.collation !== b.collation;
}

function typeOf({ type, collation }: Column): string {
  return collation ? `${type} in ${collation}` : type;
}

/**
 * A search for foreign keys of other databases that need the table, or one of its columns. It opens every table of
 * the server, so it is made only for a change that such a key would stop, and once for them all.
 */
export function noOutsideKeys(table: Table, column: string | undefined, { renames }: Context): DataCheck[] {
  const keyed = allIndexes(table).flatMap(columnsOf);
  if (column === undefined ? keyed.length === 0 : !keyed.includes(column)) return [];
  const oldColumn = column && renames.oldPartName('column', table, column);
  return [
    {
      code: 'outside-foreign-key',
      refusal: column === undefined ? `${table.name} cannot be dropped` : `${table.name}.${column} cannot be changed`,
      finding: ['of foreign keys in other databases need it', 'of a foreign key in another database needs it'],
      counts: 'column',
      remedy: 'Drop those foreign keys first, and add them again afterwards.',
      from: `(SELECT CONCAT_WS('.', table_schema, table_name, constraint_name) AS link,
        referenced_table_name AS parent, referenced_column_name AS target FROM information_schema.key_column_usage
        WHERE table_schema NOT IN (DATABASE(), 'mysql', 'sys', 'performance_schema', 'information_schema')
        AND referenced_table_schema = DATABASE()) AS trueup_links`,
      where: `CAST(parent AS BINARY) = ${literal(renames.oldName(table))}${oldColumn ? ` AND target = ${literal(oldColumn)}` : ''}`,
      keys: [{ label: 'key', sql: 'link' }],
    },
  ];
}
