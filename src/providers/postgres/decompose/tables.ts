import type { SubjectOf } from '../../../core/schema/edit.ts';
import { identify, identifySubject } from '../../../core/schema/identity.ts';
import { referencedTable, type Table } from '../../../core/schema/table.ts';
import { ids, marks } from '../model/ids.ts';
import { sqlOfDefault, typedDefault } from '../model/defaults.ts';
import { node, partId, type Link, type Need, type PostgresNode, type Relabelled, type WithOrigins } from '../nodes.ts';
import {
  indexedParts,
  indexOptions,
  isPartition,
  isPartitioned,
  nameOf,
  parentNames,
  partsOf,
  type Indexed,
  type TablePart,
} from '../model/parts.ts';
import { foreignKeyClauses } from '../render/constraints.ts';
import { indexShape } from '../render/index-clauses.ts';
import { qualified, readName, words } from '../syntax.ts';
import { alterable, annotated, sqlFact, type Facts } from './facts.ts';
import type { Side } from './side.ts';

export function tableNodes(table: Table, side: Side): PostgresNode[] {
  const { partitionBy, partitionOf } = table.postgres ?? {};
  const [id, name] = [ids.table(table), nameOf(table)];
  const bounds = isPartitioned(table) ? side.families.children(table).map(boundLine) : undefined;
  const facts = {
    'partition by': sqlFact(partitionBy),
    partitions: sqlFact(bounds?.sort().join('\n')),
    ...(table as WithOrigins).origins,
  };
  return [
    side.objectNode({ kind: 'table', object: table }, { facts }, () => [
      side.needs(partitionBy),
      side.isLive && partitionOf && ids.table(readName(partitionOf)),
    ]),
    ...table.columns.map((object) => columnNode({ kind: 'column', table: name, object }, id, side)),
    ...partsOf(table).map((part) => {
      if (part.kind === 'check') return checkNode(part, id, side);
      return part.kind === 'foreignKey' ? foreignKeyNode(part, id, side) : indexedNode(part, id, side);
    }),
    ...linksOf(table).map((link) => linkNode(link, id)),
  ];
}

function boundLine(partition: Table): string {
  const { partitionBound, partitionBy } = partition.postgres ?? {};
  return words(qualified(partition), partitionBound, partitionBy && `PARTITION BY ${partitionBy}`);
}

/** For each kind of part, the kind of its node and what a plan calls it. */
const partKinds = {
  column: ['column', 'column'],
  primaryKey: ['index', 'primary key'],
  unique: ['index', 'unique constraint'],
  exclusion: ['index', 'exclusion constraint'],
  index: ['index', 'index'],
  check: ['check', 'check'],
  foreignKey: ['foreignKey', 'foreign key'],
} as const;

/** `parent` is the id of the table or the materialized view. */
function partNode(
  definition: TablePart | SubjectOf<'column'>,
  { parent, facts, occupies }: Pick<PostgresNode, 'parent' | 'facts' | 'occupies'>,
  needs: () => readonly Need[],
): PostgresNode {
  const [kind, noun] = partKinds[definition.kind];
  const [id, identity] = [partId(definition), identifySubject(definition)];
  const declared = definition.object.dependsOn;
  return node({ kind, noun, id, identity, definition, declared, parent, facts, occupies }, needs);
}

const columnOptions = [...alterable.column, 'sequence', 'notNullName', 'notNullNotValid', 'notNullNoInherit'];

function columnNode(part: SubjectOf<'column'>, parent: string, side: Side): PostgresNode {
  const { table, object: column } = part;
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
  const occupies = sequence === undefined ? undefined : [marks.name({ schema: table.schema, name: sequence })];
  return partNode(part, { parent, facts: annotated(facts, column, columnOptions), occupies }, () => [
    ...side.directory.storing(column),
    side.needs(typedDefault(column)),
    side.needs(generated?.sql, side.families.get(table)),
    ...side.families.parents(table).map((above) => ids.column(above, column.name)),
  ]);
}

export function indexedNode(part: Indexed, parent: string, side: Side): PostgresNode {
  const { kind, table, object } = part;
  const name = object.name ?? '';
  const above = parentIndex(part, side);
  const facts: Facts = {
    name,
    definition: { sql: indexShape(part) },
    invalid: side.invalidIndexes.has(partId(part)),
    'attached to': above && ((above.object as Relabelled).liveName ?? above.object.name),
  };
  const occupies = [marks.name({ schema: table.schema, name })];
  if (kind !== 'index') occupies.push(marks.constraintName(table, name));
  return partNode(part, { parent, facts: annotated(facts, object, alterable.index), occupies }, () => {
    const holder = side.families.get(table);
    if (part.kind === 'exclusion') return [above && partId(above), side.needs(part.object.sql, holder)];
    const { columns, include = [] } = part.object;
    return [
      above && partId(above),
      ...side.columns(table, [...columns.map((one) => one.name), ...include]),
      ...columns.flatMap(({ sql, collation }) => [
        side.needs(sql, holder),
        ...side.directory.storing({ type: 'text', collation }),
      ]),
      part.kind === 'index' && side.needs(part.object.where, holder),
    ];
  });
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

function checkNode(part: SubjectOf<'check'>, parent: string, side: Side): PostgresNode {
  const { table, object: check } = part;
  const options = ['notValid', 'notEnforced', 'noInherit'];
  const facts = annotated({ name: check.name, condition: { sql: check.sql } }, check, options);
  const occupies = [marks.constraintName(table, check.name)];
  return partNode(part, { parent, facts, occupies }, () => [side.needs(check.sql, side.families.get(table))]);
}

function foreignKeyNode(part: SubjectOf<'foreignKey'>, parent: string, side: Side): PostgresNode {
  const { table, object: key } = part;
  const definition = foreignKeyClauses({ ...key, deferrable: undefined });
  const facts = annotated({ name: key.name, definition, deferrable: key.deferrable }, key, ['notValid']);
  return partNode(part, { parent, facts, occupies: [marks.constraintName(table, key.name)] }, () => {
    const [other, columns] = [referencedTable(key), key.references.columns ?? []];
    const target = side.isRecorded ? undefined : side.families.get(other);
    const keys = target ? indexedParts(target).filter((one) => isKeyOn(one, columns)) : [];
    return [
      ids.table(other),
      ...side.columns(table, key.columns),
      ...side.columns(other, columns),
      ...keys.map(partId),
    ];
  });
}

function isKeyOn(part: Indexed, columns: readonly string[]): boolean {
  if (part.kind === 'exclusion' || (part.kind === 'index' && (!part.object.unique || part.object.where))) return false;
  return (
    part.object.columns.length === columns.length &&
    part.object.columns.every(({ name }) => columns.includes(name ?? ''))
  );
}

function linksOf(of: Table): Link[] {
  const table = nameOf(of);
  const { ofType, partitionBound: bound } = of.postgres ?? {};
  const relation = isPartition(of) ? 'partition' : 'inheritance';
  const links = parentNames(of).map((parent): Link => ({ relation, table, parent, bound }));
  return ofType === undefined ? links : [...links, { relation: 'type', table, parent: readName(ofType) }];
}

function linkNode(link: Link, tableId: string): PostgresNode {
  const { relation, table, parent, bound } = link;
  return node(
    {
      kind: 'link',
      id: ids.link(table, parent),
      identity: identify('parent', parent),
      noun: { partition: 'partition of', inheritance: 'child of', type: 'table of type' }[relation],
      parent: tableId,
      definition: link,
      facts: { bound: sqlFact(bound) },
    },
    () => [relation === 'type' ? ids.type(parent) : ids.table(parent)],
  );
}
