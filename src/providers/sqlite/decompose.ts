import type { Catalog } from '../../core/schema/catalog.ts';
import { groupBy } from '../../support/collections.ts';
import { contentOf, rowidColumns } from './model/full-text.ts';
import { eventOf } from './syntax/triggers.ts';
import type { Reordered } from './nodes.ts';
import { identify, identifyPart } from '../../core/schema/identity.ts';
import { nodeId, type Fact } from '../../planner/node.ts';
import type { View } from '../../core/schema/objects.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import type { Column, Index, Table } from '../../core/schema/table.ts';
import { shadowNames } from './catalog/virtual-tables.ts';
import { constraintsOf, partsFact } from './model/constraints.ts';
import { comparable } from './model/expressions.ts';
import { idOf, nameId, newBodyId, oldBodyId } from './nodes.ts';
import type { ColumnNode, ConstraintNode, IndexNode, SqliteNode, Recreated, TriggerNode, ViewNode } from './nodes.ts';
import { fold, namesIn } from './syntax.ts';
import { resultAliases } from './syntax/aliases.ts';

/** The id of each table, view and virtual table, by folded name. */
type Relations = ReadonlyMap<string, string>;

export function decompose(schema: Schema, side: 'live' | 'desired', catalog: Catalog): SqliteNode[] {
  const { tables, views, sqlObjects } = schema;
  const virtualTables = sqlObjects.filter(({ kind }) => kind === 'virtualTable');
  const triggers = sqlObjects.filter(({ kind }) => kind === 'trigger');
  const relations: Relations = new Map([
    ...tables.map(({ name }) => [fold(name), idOf('table', name)] as const),
    ...views.map(({ name }) => [fold(name), idOf('view', name)] as const),
    ...virtualTables.map(({ name }) => [fold(name), idOf('virtualTable', name)] as const),
  ]);
  return [
    ...tables.flatMap(tableNodes),
    ...virtualTables.map((table) =>
      virtualTableNode(table, relations, schema, side === 'live' ? catalog.schema : schema),
    ),
    ...views.map((view) => viewNode(view, relations)),
    ...[...groupBy(triggers, eventOf).values()].flatMap((group) =>
      group.map((trigger, place) => triggerNode(trigger, group[place - 1], relations)),
    ),
  ];
}

function tableNodes(table: Reordered<Table>): SqliteNode[] {
  const id = idOf('table', table.name);
  return [
    {
      kind: 'table',
      id,
      identity: identify('table', table),
      definition: { table },
      facts: {
        strict: table.sqlite?.strict,
        'without rowid': table.sqlite?.withoutRowid,
        ...(table.isOutOfOrder && { 'column order': table.columns.map(({ name }) => name).join(', ') }),
      },
      declared: table.dependsOn,
      occupies: [nameId(table.name)],
    },
    ...table.columns.map((column) => columnNode(column, table, id)),
    ...constraintNodes(table, id),
    ...table.indexes.map((index) => indexNode(index, table, id)),
  ];
}

function columnNode(column: Column, table: Table, parent: string): ColumnNode {
  const { name, generated, collation, sqlite } = column;
  return {
    kind: 'column',
    id: `${parent}\0${fold(name)}`,
    identity: identifyPart('column', table, name),
    parent,
    definition: { table, object: column },
    facts: {
      type: column.type === '' ? undefined : { sql: column.type },
      'not null': column.notNull,
      'on null': column.notNull && sqlite?.onNull,
      default: column.default && 'sql' in column.default ? column.default : undefined,
      'auto-increment': column.autoIncrement,
      collation: collation && fold(collation),
      generated: generated && { sql: comparable(generated.sql, table) },
      stored: generated?.stored,
      'clause names': sqlite?.constraintNames && clauseNames(column),
    },
  };
}

/** A name for a clause that the column lacks is never written. */
function clauseNames(column: Column): Fact {
  const names = column.sqlite?.constraintNames;
  const clauses = (['notNull', 'default', 'collation', 'generated'] as const).filter(
    (one) => column[one] && names?.[one],
  );
  return clauses.length > 0 && clauses.map((clause) => `${clause} ${names?.[clause]}`).join(', ');
}

/** SQLite gives a constraint no name of its own, and lets several have the same name or content. */
function constraintNodes(table: Table, parent: string): ConstraintNode[] {
  const seen = new Map<string, number>();
  return constraintsOf(table).map(({ noun, object, shown, content, facts }) => {
    const distinction = object === table.primaryKey ? '' : fold(object.name ?? content);
    const key = nodeId(noun, parent, distinction);
    const repeats = seen.get(key) ?? 0;
    seen.set(key, repeats + 1);
    return {
      kind: 'constraint',
      noun,
      id: `${key}\0${repeats}`,
      identity: identifyPart('constraint', table, object.name ?? shown),
      parent,
      definition: { table, object },
      facts,
    };
  });
}

function indexNode(index: Recreated<Index>, table: Table, parent: string): IndexNode {
  return {
    kind: 'index',
    id: idOf('index', index.name),
    identity: identifyPart('index', table, index.name),
    parent,
    definition: { table, object: index },
    facts: {
      table: fold(table.name),
      unique: index.unique,
      columns: partsFact(index.columns, table),
      where: index.where === undefined ? undefined : { sql: comparable(index.where, table) },
      ...renameFact(index),
    },
    mentions: [oldBodyId(table.name), newBodyId(table.name)],
    occupies: [nameId(index.name)],
  };
}

function viewNode(view: Recreated<View>, relations: Relations): ViewNode {
  const columns = view.columns?.map(({ name }) => name) ?? [];
  return {
    kind: 'view',
    id: idOf('view', view.name),
    identity: identify('view', view),
    definition: view,
    // Clients read the columns by name, so there the case counts.
    facts: {
      columns: (columns.length > 0 ? columns : resultAliases(view.sql)).join(', ') || undefined,
      sql: { sql: view.sql },
      ...renameFact(view),
    },
    mentions: mentioned(view.sql, relations),
    declared: view.dependsOn,
    occupies: [nameId(view.name)],
  };
}

function triggerNode(
  trigger: Reordered<Recreated<SqlObject>>,
  previous: SqlObject | undefined,
  relations: Relations,
): TriggerNode {
  const { name, sql, table = '' } = trigger;
  return {
    kind: 'trigger',
    id: idOf('trigger', name),
    identity: identify('trigger', { name }),
    parent: relations.get(fold(table)),
    definition: trigger,
    facts: { sql: { sql }, ...renameFact(trigger), ...(trigger.isOutOfOrder && { 'out of order': true }) },
    mentions: [oldBodyId(table), ...mentioned(sql, relations), ...(previous ? [idOf('trigger', previous.name)] : [])],
    declared: trigger.dependsOn,
  };
}

/** A rename leaves a virtual table's text as it is, so what that lacks is judged by `stored`, the schema before any. */
function virtualTableNode(table: SqlObject, relations: Relations, schema: Schema, stored: Schema): SqliteNode {
  const content = contentOf(table, schema);
  const texts = [table.sql, ...(content?.views.map(({ sql }) => sql) ?? [])];
  return {
    kind: 'virtualTable',
    noun: 'virtual table',
    id: idOf('virtualTable', table.name),
    identity: identify('virtualTable', table),
    definition: table,
    facts: {
      sql: { sql: table.sql },
      'content query': texts.length > 1 && { sql: texts.slice(1).join(';\n') },
      'content rowid': (content && rowidColumns(content).join(', ')) || undefined,
      'missing content': contentOf(table, stored)?.missing.join(', ') || undefined,
    },
    mentions: texts.flatMap((sql) => mentioned(sql, relations)),
    declared: table.dependsOn,
    occupies: [table.name, ...(shadowNames(table) ?? [])].map(nameId),
  };
}

function renameFact({ droppedAs }: Recreated<object>): Record<string, Fact> {
  return droppedAs === undefined ? {} : { 'uses an old name': true };
}

function mentioned(sql: string, relations: Relations): string[] {
  return [...namesIn(sql)].flatMap((name) => {
    const id = relations.get(name);
    return id === undefined ? [] : [id, newBodyId(name)];
  });
}
