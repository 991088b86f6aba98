import { type QualifiedName } from '../../../core/schema/common.ts';
import { identify, identifyPart, identifySubject } from '../../../core/schema/identity.ts';
import { referencedTable, type Check, type Column, type ForeignKey, type Table } from '../../../core/schema/table.ts';
import { ids, marks } from '../model/ids.ts';
import { sqlOfDefault } from '../model/defaults.ts';
import { partId, node, type Link, type PostgresNode, type Relabelled } from '../nodes.ts';
import {
  indexedParts,
  indexOptions,
  isPartition,
  isPartitioned,
  nameOf,
  parentNames,
  type Indexed,
} from '../model/parts.ts';
import { foreignKeyClauses } from '../render/constraints.ts';
import { indexShape } from '../render/index-clauses.ts';
import { qualified, readName, words } from '../syntax.ts';
import { alterable, annotated, sqlFact, type Facts } from './facts.ts';
import type { Side } from './side.ts';

export function tableNodes(table: Table, side: Side): PostgresNode[] {
  const { partitionBy, partitionOf } = table.postgres ?? {};
  const place = { id: ids.table(table), name: nameOf(table) };
  const bounds = isPartitioned(table) ? side.families.children(table).map(boundLine) : undefined;
  const facts = { 'partition by': sqlFact(partitionBy), partitions: sqlFact(bounds?.sort().join('\n')) };
  return [
    node(
      {
        kind: 'table',
        id: place.id,
        identity: identify('table', table),
        definition: { kind: 'table', object: table },
        facts: annotated(facts, table, alterable.table),
        declared: table.dependsOn,
        occupies: [marks.name(table)],
      },
      () => [side.home(table), side.needs(partitionBy), side.isLive && partitionOf && ids.table(readName(partitionOf))],
    ),
    ...table.columns.map((column) => columnNode(column, table, place, side)),
    ...indexedParts(table).map((part) => indexedNode(part, place.id, side)),
    ...table.checks.map((check) => checkNode(check, table, place, side)),
    ...table.foreignKeys.map((key) => foreignKeyNode(key, place, side)),
    ...linksOf(table).map((link) => linkNode(link, place)),
  ];
}

function boundLine(partition: Table): string {
  const { partitionBound, partitionBy } = partition.postgres ?? {};
  return words(qualified(partition), partitionBound, partitionBy && `PARTITION BY ${partitionBy}`);
}

interface Place {
  readonly id: string;
  readonly name: QualifiedName;
}

const columnOptions = [...alterable.column, 'sequence', 'notNullName', 'notNullNotValid', 'notNullNoInherit'];

function columnNode(column: Column, table: Table, place: Place, side: Side): PostgresNode {
  const { generated, postgres } = column;
  const facts = {
    type: column.type,
    collation: column.collation,
    'not null': column.notNull,
    default: sqlFact(sqlOfDefault(column)),
    generated: sqlFact(generated?.sql),
    virtual: generated?.stored === false,
    identity: column.autoIncrement && (postgres?.identity ?? 'by default'),
  };
  const sequence = postgres?.sequence?.name;
  return node(
    {
      kind: 'column',
      id: ids.column(table, column.name),
      identity: identifyPart('column', table, column.name),
      parent: place.id,
      definition: { kind: 'column', table: place.name, object: column },
      facts: annotated(facts, column, columnOptions),
      declared: column.dependsOn,
      occupies: sequence === undefined ? undefined : [marks.name({ schema: table.schema, name: sequence })],
    },
    () => [
      side.storing(column),
      side.needs(sqlOfDefault(column)),
      side.needs(generated?.sql, table),
      ...side.families.parents(table).map((parent) => ids.column(parent, column.name)),
    ],
  );
}

const nouns = {
  primaryKey: 'primary key',
  unique: 'unique constraint',
  exclusion: 'exclusion constraint',
  index: 'index',
};

/** `parent` is the id of the table or the materialized view. */
export function indexedNode(part: Indexed, parent: string, side: Side): PostgresNode {
  const { kind, table, object } = part;
  const [id, name] = [partId(part), object.name ?? ''];
  const above = parentIndex(part, side);
  const facts: Facts = {
    name,
    definition: { sql: indexShape(part) },
    invalid: side.invalidIndexes.has(id),
    'attached to': above && ((above.object as Relabelled).liveName ?? above.object.name),
  };
  return node(
    {
      kind: 'index',
      id,
      identity: identifyPart(kind, table, name),
      noun: nouns[kind],
      parent,
      definition: part,
      facts: annotated(facts, object, alterable.index),
      declared: object.dependsOn,
      occupies: [
        marks.name({ schema: table.schema, name }),
        ...(kind === 'index' ? [] : [marks.constraintName(table, name)]),
      ],
    },
    () => {
      const holder = side.families.get(table);
      if (part.kind === 'exclusion') return [above && partId(above), side.needs(part.object.sql, holder)];
      const { columns, include = [] } = part.object;
      return [
        above && partId(above),
        ...side.columns(table, [...columns.map((one) => one.name), ...include]),
        ...columns.flatMap(({ sql, collation }) => [
          side.needs(sql, holder),
          collation !== undefined && side.storing({ type: 'text', collation }),
        ]),
        part.kind === 'index' && side.needs(part.object.where, holder),
      ];
    },
  );
}

function parentIndex(part: Indexed, { families }: Side): Indexed | undefined {
  const { attachedTo } = indexOptions(part);
  if (attachedTo === undefined) return undefined;
  const { name } = readName(attachedTo);
  return families
    .parents(part.table)
    .flatMap(indexedParts)
    .find(({ object }) => object.name === name);
}

function checkNode(check: Check, table: Table, place: Place, side: Side): PostgresNode {
  const definition = { kind: 'check', table: place.name, object: check } as const;
  return node(
    {
      kind: 'check',
      id: partId(definition),
      identity: identifySubject(definition),
      parent: place.id,
      definition,
      facts: annotated({ name: check.name, condition: { sql: check.sql } }, check, [
        'notValid',
        'notEnforced',
        'noInherit',
      ]),
      declared: check.dependsOn,
      occupies: [marks.constraintName(table, check.name)],
    },
    () => [side.needs(check.sql, table)],
  );
}

function foreignKeyNode(key: ForeignKey, place: Place, side: Side): PostgresNode {
  const definition = { kind: 'foreignKey', table: place.name, object: key } as const;
  const facts = {
    name: key.name,
    definition: foreignKeyClauses({ ...key, deferrable: undefined }),
    deferrable: key.deferrable,
  };
  return node(
    {
      kind: 'foreignKey',
      id: partId(definition),
      identity: identifySubject(definition),
      noun: 'foreign key',
      parent: place.id,
      definition,
      facts: annotated(facts, key, ['notValid']),
      declared: key.dependsOn,
      occupies: [marks.constraintName(place.name, key.name)],
    },
    () => {
      const [other, columns] = [referencedTable(key), key.references.columns ?? []];
      const target = side.isRecorded ? undefined : side.families.get(other);
      const keys = target ? indexedParts(target).filter((part) => isKeyOn(part, columns)) : [];
      return [
        ids.table(other),
        ...side.columns(place.name, key.columns),
        ...side.columns(other, columns),
        ...keys.map(partId),
      ];
    },
  );
}

function isKeyOn(part: Indexed, columns: readonly string[]): boolean {
  if (part.kind === 'exclusion' || (part.kind === 'index' && (!part.object.unique || part.object.where))) return false;
  return (
    part.object.columns.length === columns.length &&
    part.object.columns.every(({ name }) => columns.includes(name ?? ''))
  );
}

function linksOf(of: Table): Link[] {
  const [table, ofType] = [nameOf(of), of.postgres?.ofType];
  const relation = isPartition(of) ? 'partition' : 'inheritance';
  const links = parentNames(of).map((parent): Link => ({
    relation,
    table,
    parent,
    bound: of.postgres?.partitionBound,
  }));
  return ofType === undefined ? links : [...links, { relation: 'type', table, parent: readName(ofType) }];
}

function linkNode(link: Link, place: Place): PostgresNode {
  const { relation, parent, bound } = link;
  return node(
    {
      kind: 'link',
      id: ids.link(place.name, parent),
      identity: identify('parent', parent),
      noun: { partition: 'partition of', inheritance: 'child of', type: 'table of type' }[relation],
      parent: place.id,
      definition: link,
      facts: { bound: sqlFact(bound) },
    },
    () => [relation === 'type' ? ids.type(parent) : ids.table(parent)],
  );
}
