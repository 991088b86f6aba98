import { identify } from '../../core/schema/identity.ts';
import { nodeId } from '../../planner/node.ts';
import type { Namespace, Sequence, View } from '../../core/schema/objects.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import { mentionedNames } from '../../core/sql/names.ts';
import { groupBy, indexBy } from '../../support/collections.ts';
import { tableNodes } from './decompose/tables.ts';
import { ids, type LiveProgram, type MysqlNode } from './nodes.ts';
import { columnNames } from './reconcile/views.ts';
import { dialect } from './syntax.ts';
import { triggerSlot } from './syntax/program.ts';
import { tablesIn } from './syntax/tables-in.ts';

export function decompose(schema: Schema): MysqlNode[] {
  const tables = indexBy(schema.tables, ({ name }) => name);
  const views = new Set(schema.views.map(({ name }) => name));
  const ofKind = (...kinds: string[]): SqlObject[] => schema.sqlObjects.filter(({ kind }) => kinds.includes(kind));
  return [
    ...schema.schemas.map(databaseNode),
    ...schema.sequences.map(sequenceNode),
    ...schema.tables.flatMap((table) => tableNodes(table, tables)),
    ...ofKind('function', 'procedure').map((routine) => programNode(routine)),
    ...schema.views.map((view) => viewNode(view, views)),
    ...[...groupBy(ofKind('trigger'), triggerSlot).values()].flatMap((slot) =>
      slot.map((trigger, place) => programNode(trigger, slot.slice(0, place))),
    ),
    ...ofKind('event').map((event) => programNode(event)),
  ];
}

function databaseNode(definition: Namespace): MysqlNode {
  return {
    kind: 'database',
    id: ids.database,
    identity: identify('database', definition),
    definition,
    facts: { ...definition.mysql },
  };
}

function sequenceNode(sequence: Sequence): MysqlNode {
  const { name, type, start, increment, min, max, cache, cycle, comment } = sequence;
  return {
    kind: 'sequence',
    id: ids.sequence(name),
    identity: identify('sequence', { name }),
    definition: sequence,
    facts: { type, start, increment, min, max, cache, cycle, comment },
    declared: sequence.dependsOn,
    occupies: [nodeId('relation', name)],
  };
}

/** The server stores a query one way if what it reads is a view, and another if that is a table. */
function viewNode(view: View, views: ReadonlySet<string>): MysqlNode {
  const { name, sql, checkOption, mysql: { algorithm, security, definer } = {} } = view;
  const read = new Set(tablesIn(sql).flatMap((table) => (views.has(table.name) ? table.name : [])));
  const readsViews = [...read].sort().join(', ') || undefined;
  return {
    kind: 'view',
    id: ids.view(name),
    identity: identify('view', { name }),
    definition: view,
    facts: { sql: { sql }, columns: columnNames(view), checkOption, algorithm, security, definer, readsViews },
    declared: view.dependsOn,
    occupies: [nodeId('relation', name)],
    get mentions() {
      return mentionsIn(sql);
    },
  };
}

/** The server checks no name in a program's body, but a trigger or an event may run as soon as it exists. */
function programNode(object: LiveProgram, earlier: readonly SqlObject[] = []): MysqlNode {
  const { kind, name, table, sql, mysql: { definer, sqlMode } = {} } = object;
  return {
    kind: kind === 'trigger' ? 'trigger' : 'program',
    noun: kind,
    id: ids.program(object),
    identity: identify(kind, { name }),
    parent: table === undefined ? undefined : ids.table(table),
    definition: object,
    facts: {
      sql: { sql },
      'old case of names': object.recased,
      definer,
      sqlMode,
      firesAfter: earlier.map((other) => other.name).join(', ') || undefined,
    },
    declared: object.dependsOn,
    get mentions() {
      return kind === 'trigger' || kind === 'event' ? mentionsIn(sql, true) : [];
    },
  };
}

/** Ids of what the text may use. In a query only what it reads counts as a table, so that a column's name is no link. */
export function mentionsIn(sql: string, writes = false): string[] {
  const names = mentionedNames(sql, dialect).map(({ parts, call }) => ({ name: parts.at(-1) ?? '', call }));
  return [
    ...(writes ? names : tablesIn(sql)).flatMap(({ name }) => [ids.table(name), ids.view(name)]),
    ...names.flatMap(({ name, call }) =>
      call ? [ids.program({ kind: 'function', name }), ids.program({ kind: 'procedure', name })] : [ids.sequence(name)],
    ),
  ];
}
