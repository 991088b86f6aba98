import { nameLabel, type QualifiedName } from '../../../core/schema/common.ts';
import { identify, identifyPart, identifySubject } from '../../../core/schema/identity.ts';
import type {
  Domain,
  Enum,
  Extension,
  Grant,
  Namespace,
  Policy,
  Sequence,
  UserType,
  View,
} from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { ids, marks } from '../model/ids.ts';
import { sqlOfDefault } from '../model/defaults.ts';
import { node, type Needs, type PostgresNode } from '../nodes.ts';
import { nameOf } from '../model/parts.ts';
import { checkClauses } from '../render/constraints.ts';
import { attributeDefinition } from '../render/types.ts';
import { counterKeys } from '../model/sequences.ts';
import { isGlobal, isRoutine, keywordOf } from '../syntax/statements.ts';
import { literal, quote, readName } from '../syntax.ts';
import { alterable, annotated, sqlFact, type Facts } from './facts.ts';
import type { Side } from './side.ts';
import { indexedNode } from './tables.ts';

/** The fields of an object whose name no table, view, sequence, index or type of its schema may have. */
function named(
  kind: string,
  object: QualifiedName & { readonly dependsOn?: readonly string[] },
): Pick<PostgresNode, 'identity' | 'declared' | 'occupies'> {
  return { identity: identify(kind, object), declared: object.dependsOn, occupies: [marks.name(object)] };
}

export function namespaceNode(object: Namespace): PostgresNode {
  const { name } = object;
  return node({
    kind: 'schema',
    id: ids.schema(name),
    identity: identify('schema', { name }),
    definition: { kind: 'schema', object },
    facts: annotated({}, object),
  });
}

export function extensionNode(object: Extension, side: Side): PostgresNode {
  const { name, schema, version, dependsOn } = object;
  const facts = annotated({ schema, version }, object, []);
  // Other objects' texts do not name the extensions that they need, and `declared` cannot tell an extension from a table.
  return node(
    {
      kind: 'extension',
      id: ids.extension(name),
      identity: identify('extension', { name }),
      definition: { kind: 'extension', object },
      facts,
    },
    () => [side.home(object), ...(dependsOn ?? []).map(ids.extension)],
  );
}

export function enumNode(object: Enum, side: Side): PostgresNode {
  const facts = annotated({ labels: object.values.map(literal).join(', ') }, object);
  return node(
    { kind: 'enum', id: ids.type(object), ...named('enum', object), definition: { kind: 'enum', object }, facts },
    () => [side.home(object)],
  );
}

export function domainNodes(object: Domain, side: Side): PostgresNode[] {
  const { type, collation, notNull } = object;
  const [id, domain, value] = [ids.type(object), nameOf(object), sqlOfDefault(object)];
  // The server cannot check the values of a nested domain, so there a new check is a change to the domain itself.
  const checks = side.isNested(id)
    ? object.checks
        .map((check) => `${quote(check.name ?? '')} ${checkClauses(check)}`)
        .sort()
        .join(', ')
    : undefined;
  const facts = annotated(
    { type, collation, 'not null': notNull, default: sqlFact(value), checks: sqlFact(checks) },
    object,
  );
  return [
    node({ kind: 'domain', id, ...named('domain', object), definition: { kind: 'domain', object }, facts }, () => [
      side.home(object),
      side.storing(object),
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
  return node(
    {
      kind: 'type',
      id: ids.type(object),
      ...named('type', object),
      definition: { kind: 'type', object },
      facts: annotated(facts, object),
    },
    () => [side.home(object), side.needs(range), ...(attributes ?? []).map((attribute) => side.storing(attribute))],
  );
}

export function sequenceNode(object: Sequence, side: Side): PostgresNode {
  const { schema, type, cycle, ownedBy } = object;
  const facts: Facts = { type, cycle, 'owned by': ownedBy && `${ownedBy.table}.${ownedBy.column}` };
  for (const key of counterKeys) facts[key] = object[key];
  return node(
    {
      kind: 'sequence',
      id: ids.sequence(object),
      ...named('sequence', object),
      definition: { kind: 'sequence', object },
      facts: annotated(facts, object, alterable.sequence),
    },
    // The server drops a sequence with the column that owns it.
    () => [side.home(object), side.isLive && ownedBy && ids.column({ schema, name: ownedBy.table }, ownedBy.column)],
  );
}

export function viewNodes(object: View, side: Side): PostgresNode[] {
  const { sql, materialized, checkOption, columns = [] } = object;
  const [id, table] = [ids.view(object), nameOf(object)];
  const facts: Facts = {
    query: { sql },
    materialized,
    'check option': checkOption,
    columns: columns.map(({ name }) => name).join(', ') || undefined,
  };
  for (const column of columns) {
    const own = annotated({ default: sqlFact(column.postgres?.default) }, column, alterable.column);
    for (const name in own) facts[`${name} of ${column.name}`] = own[name];
  }
  const noun = materialized ? 'materialized view' : 'view';
  return [
    node(
      {
        kind: 'view',
        id,
        noun,
        ...named('view', object),
        definition: { kind: 'view', object },
        facts: annotated(facts, object, alterable.view),
      },
      () => [side.home(object), side.needs(sql), ...columns.map((column) => side.needs(column.postgres?.default))],
    ),
    ...(object.indexes ?? []).map((index) => indexedNode({ kind: 'index', table, object: index }, id, side)),
  ];
}

/** The id of what a trigger, a rule or a policy is on. */
function parentOf({ schema, table }: SqlObject | Policy, side: Side): string | undefined {
  return table === undefined ? undefined : side.directory.relation({ schema, name: table });
}

function needsOn({ schema, table }: SqlObject | Policy, sql: string | undefined, side: Side): Needs {
  return side.needs(
    sql,
    table === undefined || side.isRecorded ? undefined : side.families.get({ schema, name: table }),
  );
}

/** A partition has its copy of a trigger, and so its own firing mode, only while it is attached. */
function linksToPartitions({ postgres }: SqlObject, { families }: Side): string[] {
  return Object.keys(postgres?.partitionFiring ?? {})
    .map((name) => readName(name))
    .flatMap((partition) => [partition, ...families.ancestors(partition), ...families.descendants(partition)])
    .flatMap((table) => families.parents(table).map((parent) => ids.link(table, parent)));
}

export function sqlObjectNode(object: SqlObject, side: Side): PostgresNode {
  const { kind, sql, table, arguments: types } = object;
  const namers = kind === 'operator' ? side.namersOf(ids.sqlObject(object)) : [];
  const unanswered = kind === 'operator' ? side.unansweredBy(object) : [];
  const facts: Facts = { definition: { sql } };
  if (unanswered.length > 0) facts['one-way partner'] = true;
  if (namers.length > 0) facts['partner of'] = namers.map(nameLabel).sort().join(', ');
  return node(
    {
      kind: 'sqlObject',
      id: ids.sqlObject(object),
      identity: identifySubject({ kind: 'sqlObject', object }),
      parent: parentOf(object, side),
      noun: keywordOf(kind).toLowerCase(),
      definition: { kind: 'sqlObject', object },
      facts: annotated(facts, object, [...alterable.sqlObject, 'partitionFiring']),
      occupies: sql.startsWith('CREATE CONSTRAINT')
        ? [marks.constraintName({ schema: object.schema, name: table ?? '' }, object.name)]
        : undefined,
      declared: object.dependsOn,
    },
    () => [
      !isGlobal(kind) && side.home(object),
      needsOn(object, sql, side),
      ...linksToPartitions(object, side),
      ...namers.map(ids.sqlObject),
      // Dropping an operator takes its name out of the others.
      ...(side.isLive ? unanswered : []),
      ...(types?.split(', ') ?? []).map((type) => side.storing({ type })),
      isRoutine(kind) && !side.isLive && side.directory.usedInBody(sql),
    ],
  );
}

export function policyNode(object: Policy, side: Side): PostgresNode {
  const { schema, table, name, command, restrictive, roles, using, check } = object;
  const facts = annotated(
    { command, restrictive, roles: roles?.join(', '), using: sqlFact(using), check: sqlFact(check) },
    object,
    [],
  );
  return node(
    {
      kind: 'policy',
      id: ids.policy({ schema, name: table }, name),
      identity: identifySubject({ kind: 'policy', object }),
      parent: parentOf(object, side),
      definition: { kind: 'policy', object },
      facts,
      declared: object.dependsOn,
    },
    () => [needsOn(object, using, side), needsOn(object, check, side)],
  );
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
