import { nameLabel } from '../../../core/schema/common.ts';
import type { SubjectOf } from '../../../core/schema/edit.ts';
import { identify, identifyPart } from '../../../core/schema/identity.ts';
import type { Domain, Enum, Extension, Grant, Sequence, UserType, View } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Listed, ListedKind, ListedObject } from '../kinds.ts';
import { ids, marks } from '../model/ids.ts';
import { sqlOfDefault } from '../model/defaults.ts';
import { node, type PostgresNode } from '../nodes.ts';
import { nameOf } from '../model/parts.ts';
import { checkClauses } from '../render/constraints.ts';
import { attributeDefinition } from '../render/types.ts';
import { counterKeys } from '../model/sequences.ts';
import { isRoutine } from '../syntax/statements.ts';
import { literal, quote, readName } from '../syntax.ts';
import { alterable, annotated, sqlFact, type Facts } from './facts.ts';
import type { Side } from './side.ts';
import { indexedNode } from './tables.ts';

export function extensionNode(object: Extension, side: Side): PostgresNode {
  const { name, schema, version, dependsOn } = object;
  const facts = annotated({ schema, version }, object, []);
  const [id, identity] = [ids.extension(name), identify('extension', { name })];
  // Its `dependsOn` names other extensions, which the planner could not tell from tables if they were `declared`.
  const needs = (): string[] => [side.home(object), ...(dependsOn ?? []).map(ids.extension)];
  return node({ kind: 'extension', id, identity, definition: { kind: 'extension', object }, facts }, needs);
}

export function enumNode(object: Enum, side: Side): PostgresNode {
  const facts = { labels: object.values.map(literal).join(', ') };
  return side.objectNode({ kind: 'enum', object }, { facts });
}

export function domainNodes(object: Domain, side: Side): PostgresNode[] {
  const { type, collation, notNull } = object;
  const [id, domain, value] = [ids.type(object), nameOf(object), sqlOfDefault(object)];
  // The server cannot check the values of a nested domain, so there a new check is a change to the domain itself.
  const clauses = object.checks.map((check) => `${quote(check.name ?? '')} ${checkClauses(check)}`);
  const checks = side.isNested(id) ? clauses.sort().join(', ') : undefined;
  const facts = { type, collation, 'not null': notNull, default: sqlFact(value), checks: sqlFact(checks) };
  return [
    side.objectNode({ kind: 'domain', object }, { facts }, () => [
      ...side.directory.storing(object),
      side.needs(value),
    ]),
    ...object.checks.map((check) =>
      node(
        {
          kind: 'domainCheck',
          id: ids.domainCheck(domain, check.name),
          identity: identifyPart('check', domain, check.name),
          noun: 'check',
          parent: id,
          definition: { domain, check },
          facts: annotated({ condition: { sql: check.sql } }, check, ['notValid']),
        },
        () => [side.needs(check.sql)],
      ),
    ),
  ];
}

export function typeNode(object: UserType, side: Side): PostgresNode {
  const { attributes, range } = object;
  const facts: Facts = { attributes: attributes?.map(attributeDefinition).join(', '), range: sqlFact(range) };
  for (const { name, comment } of attributes ?? []) facts[`comment on ${name}`] = comment;
  return side.objectNode({ kind: 'type', object }, { facts }, () => [
    side.needs(range),
    ...(attributes ?? []).flatMap((attribute) => side.directory.storing(attribute)),
  ]);
}

export function sequenceNode(object: Sequence, side: Side): PostgresNode {
  const { schema, type, cycle, ownedBy } = object;
  const facts: Facts = { type, cycle, 'owned by': ownedBy && `${ownedBy.table}.${ownedBy.column}` };
  for (const key of counterKeys) facts[key] = object[key];
  // The server drops a sequence with the column that owns it.
  return side.objectNode({ kind: 'sequence', object }, { facts }, () => [
    side.isLive && ownedBy && ids.column({ schema, name: ownedBy.table }, ownedBy.column),
  ]);
}

/** The facts of a view that are about one of its columns, such as `comment of total`. */
export function viewColumnFacts({ columns = [] }: View): Facts {
  const facts: Facts = {};
  for (const column of columns) {
    const own = annotated({ default: sqlFact(column.postgres?.default) }, column, alterable.column);
    for (const name in own) facts[`${name} of ${column.name}`] = own[name];
  }
  return facts;
}

export function viewNodes(object: View, side: Side): PostgresNode[] {
  const { sql, materialized, checkOption, columns = [] } = object;
  const [id, table] = [ids.view(object), nameOf(object)];
  const facts: Facts = {
    query: { sql },
    materialized,
    'check option': checkOption,
    columns: columns.map(({ name }) => name).join(', ') || undefined,
    ...viewColumnFacts(object),
  };
  const noun = materialized ? 'materialized view' : 'view';
  return [
    side.objectNode({ kind: 'view', object }, { noun, facts }, () => [
      side.needs(sql),
      ...columns.map((column) => side.needs(column.postgres?.default)),
    ]),
    ...(object.indexes ?? []).map((index) => indexedNode({ kind: 'index', table, object: index }, id, side)),
  ];
}

/** A partition has its copy of a trigger, and so its own firing mode, only while it is attached. */
function linksToPartitions({ postgres }: SqlObject, { families }: Side): string[] {
  const partitions = Object.keys(postgres?.partitionFiring ?? {}).map((name) => readName(name));
  return families.links(partitions.flatMap((partition) => families.lineage(partition)));
}

export function sqlObjectNode(object: SqlObject, side: Side): PostgresNode {
  const { kind, sql, table, arguments: types } = object;
  const namers = kind === 'operator' ? side.namersOf(ids.sqlObject(object)) : [];
  const unanswered = kind === 'operator' ? side.unansweredBy(object) : [];
  const facts: Facts = { definition: { sql } };
  if (unanswered.length > 0) facts['one-way partner'] = true;
  if (namers.length > 0) facts['partner of'] = namers.map(nameLabel).sort().join(', ');
  const isConstraint = sql.startsWith('CREATE CONSTRAINT');
  const occupies = isConstraint
    ? [marks.constraintName({ schema: object.schema, name: table ?? '' }, object.name)]
    : [];
  annotated(facts, object, ['partitionFiring']);
  return side.objectNode({ kind: 'sqlObject', object }, { facts, occupies }, () => [
    side.needsOnTable(object, sql),
    ...linksToPartitions(object, side),
    ...namers.map(ids.sqlObject),
    // Dropping an operator takes its name out of the others.
    ...(side.isLive ? unanswered : []),
    ...(types?.split(', ') ?? []).flatMap((type) => side.directory.storing({ type })),
    isRoutine(kind) && !side.isLive && side.directory.usedInBody(sql),
  ]);
}

/** For a kind that has a file of its own. */
export function listedNode(listed: Listed, object: ListedObject, side: Side): PostgresNode {
  const subject = { kind: listed.kind, object } as SubjectOf<ListedKind>;
  return side.objectNode(subject, { facts: listed.facts(object) }, () => listed.needs(object, side));
}

export function grantNode(object: Grant, side: Side): PostgresNode {
  const { on, schema, name, column, defaultFor, to, privileges, grantable } = object;
  const target =
    name === undefined
      ? `${on} that ${defaultFor} creates${schema === undefined ? '' : ` in ${schema}`}`
      : `${nameLabel({ schema, name })}${column === undefined ? '' : `.${column}`}${object.arguments === undefined ? '' : `(${object.arguments})`}`;
  return node(
    {
      kind: 'grant',
      id: ids.grant(object),
      identity: { kind: 'grant', name: `to ${to} on ${target}` },
      noun: name === undefined ? 'default privileges' : 'privileges',
      parent: name === undefined ? undefined : side.directory.holder(object)?.id,
      definition: { kind: 'grant', object },
      facts: { privileges: privileges.join(', ') || 'none', grantable: grantable?.join(', ') },
    },
    () => [name === undefined && schema !== undefined && ids.schema(schema)],
  );
}
