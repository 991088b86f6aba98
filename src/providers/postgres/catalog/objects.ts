import type { OptionalSection } from '../../../core/schema/kinds.ts';
import type { Domain, Enum, Extension, Namespace, UserType } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { compareText, groupBy } from '../../../support/collections.ts';
import type { Listed, ListedObject } from '../kinds.ts';
import type { KindRow } from '../kinds/kind.ts';
import { ids } from '../model/ids.ts';
import { isRoutine, parseStatement, placed, placeOf } from '../syntax/statements.ts';
import { qualified, withoutTerminator } from '../syntax.ts';
import { argumentType, readType } from '../types.ts';
import { readCheck } from './constraints.ts';
import type { ObjectRows, SqlObjectRow } from './object-queries.ts';
import { byName, collationOf, engineOptions, expression, type Reading } from './reading.ts';
import type { RelationRows } from './relation-queries.ts';
import type { Relations } from './relations.ts';

/** The comment that every new database has on `public`. It counts as none. */
export const publicComment = 'standard public schema';

export function readNamespaces({ namespaces }: ObjectRows, reading: Reading): Namespace[] {
  return namespaces.flatMap(({ oid, name, owner, managed }) => {
    if (!managed) return [];
    const comment = reading.note({ id: ids.schema(name), target: { on: 'schema', name } }, 'pg_namespace', oid);
    return { name, ...((name !== 'public' || comment?.comment !== publicComment) && comment), postgres: { owner } };
  });
}

export function readExtensions({ extensions }: ObjectRows, reading: Reading): Extension[] {
  return extensions.map((row) => {
    const comment = reading.note({ id: ids.extension(row.name) }, 'pg_extension', row.oid);
    return {
      name: row.name,
      schema: reading.namespace(row.namespace),
      version: row.version,
      ...(comment?.comment !== row.usualComment && comment),
      ...(row.requires.length > 0 && { dependsOn: row.requires }),
    };
  });
}

export function readTypes(
  rows: ObjectRows & RelationRows,
  attributes: Relations['attributes'],
  reading: Reading,
): { enums: Enum[]; domains: Domain[]; types: UserType[] } {
  const checks = groupBy(
    rows.constraints.filter(({ kind, domain }) => kind === 'c' && domain !== 0),
    (row) => row.domain,
  );
  const [enums, domains, types]: [Enum[], Domain[], UserType[]] = [[], [], []];
  for (const row of rows.types) {
    const name = reading.name(row);
    const id = ids.type(name);
    const common = {
      ...name,
      ...reading.note({ id, target: { on: 'type', ...name } }, 'pg_type', row.oid),
      postgres: { owner: row.owner },
    };
    if (row.kind === 'e') enums.push({ ...common, values: row.labels });
    else if (row.range !== null) types.push({ ...common, range: row.range });
    else if (row.kind === 'c') {
      reading.note({ id }, 'pg_class', row.relation);
      const read = (attributes.get(row.relation) ?? []).map((attribute) => ({
        name: attribute.name,
        type: reading.spell(attribute.type),
        ...collationOf(attribute.collation),
        ...reading.note({ id }, 'pg_class', row.relation, attribute.number),
      }));
      types.push({ ...common, attributes: read });
    } else {
      domains.push({
        ...common,
        type: reading.spell(row.base),
        ...(row.notNull && { notNull: true }),
        ...(row.default !== null && { default: { sql: expression(row.default) } }),
        ...collationOf(row.collation),
        checks: (checks.get(row.oid) ?? []).map((check) =>
          readCheck(ids.domainCheck(name, check.name), check, reading),
        ),
      });
    }
  }
  return { enums: byName(enums), domains: byName(domains), types: byName(types) };
}

const firingModes: Readonly<Record<string, 'disabled' | 'replica' | 'always'>> = {
  D: 'disabled',
  R: 'replica',
  A: 'always',
};

export function readSqlObjects({ sqlObjects, firings }: ObjectRows, reading: Reading): SqlObject[] {
  const copies = groupBy(firings, ({ trigger }) => trigger);
  const order = (object: SqlObject): string =>
    [object.kind, object.schema, object.table, object.name, object.arguments].join('\0');
  return sqlObjects
    .flatMap((row) => readSqlObject(row, row.kind === 'trigger' ? copies.get(row.oid) : undefined, reading) ?? [])
    .sort((a, b) => compareText(order(a), order(b)));
}

function readSqlObject(
  row: SqlObjectRow,
  copies: ObjectRows['firings'] | undefined,
  reading: Reading,
): SqlObject | undefined {
  const { kind } = row;
  const table = reading.relation(row.relation);
  if (row.sql === null || (row.relation !== 0 && !table)) return undefined;
  const statement = parseStatement({ kind, name: row.name, sql: withoutTerminator(row.sql) });
  const types = row.argumentTypes?.map((type) => (type === 'NONE' ? type : argumentType(readType(type))));
  const name = kind === 'cast' ? statement.name : table ? { ...table, name: row.name } : reading.name(row);
  const identity = { ...name, ...(table && { table: table.name }), ...(types && { arguments: types.join(', ') }) };
  const object = { kind, ...identity, sql: '' };
  const modes = copies?.flatMap(({ relation, firing }) => {
    const partition = reading.relation(relation);
    return partition ? [[qualified(partition), firingModes[firing] ?? 'enabled'] as const] : [];
  });
  const target = isRoutine(kind) ? { on: kind === 'procedure' ? kind : 'function', ...identity } : undefined;
  return {
    ...object,
    sql: placed(kind, statement, placeOf(object)),
    ...reading.note({ id: ids.sqlObject(object), target }, row.catalog, row.oid),
    ...engineOptions({
      firing: firingModes[row.firing ?? ''],
      partitionFiring: modes?.length ? Object.fromEntries(modes) : undefined,
      statistics: row.statistics,
      owner: row.owner,
    }),
  };
}

/** The objects of a kind that has a file of its own, in the order of their ids. */
export function readListed(listed: Listed, rows: readonly KindRow[], reading: Reading): ListedObject[] {
  const section = listed.onlyWhenStated && (listed.section as OptionalSection);
  const read = rows.flatMap((row) => {
    const { oid, name, namespace = 0, relation, owner } = row;
    const table = relation === undefined ? undefined : reading.relation(relation);
    if (relation !== undefined && !table) return [];
    const identity = table ? { ...table, name, table: table.name } : reading.name({ namespace, name });
    const id = ids.of(listed.kind, identity);
    const comment = reading.note({ id, section }, listed.catalog, oid);
    return { id, object: { ...identity, ...listed.read(row, reading), ...comment, ...engineOptions({ owner }) } };
  });
  return read.sort((a, b) => compareText(a.id, b.id)).map(({ object }) => object);
}
