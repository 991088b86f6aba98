import { nameKey, nameLabel } from '../../../core/schema/common.ts';
import type { Domain, Extension, Namespace, Sequence, UserType, View } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { kindLackedBy } from '../../../core/schema/subjects.ts';
import { TrueupError } from '../../../support/errors.ts';
import { demand } from '../capabilities.ts';
import { publicComment } from '../catalog/objects.ts';
import { clip } from '../model/names.ts';
import { present, withOptions } from '../model/parts.ts';
import { fullCounter } from '../model/sequences.ts';
import { isGlobal, parseStatement, placed, placeOf } from '../syntax/statements.ts';
import { qualified, readName, withoutTerminator } from '../syntax.ts';
import { integerLimits } from '../types.ts';
import { plainNumbers } from './counters.ts';
import { storedOptions, type Scope } from './scope.ts';
import { invalid, resolveCheck, resolveIndex } from './tables.ts';

/** Needs that a spec is not expected to state. */
const prerequisites: readonly (readonly [RegExp, string])[] = [
  [/^earthdistance$/, 'cube'],
  [/^(postgis_\w+|pgrouting)$/, 'postgis'],
  [/^postgis_tiger_geocoder$/, 'fuzzystrmatch'],
];

export function resolveNamespace(spec: Namespace, scope: Scope): Namespace {
  const schema = scope.part(spec);
  return schema.name === 'public' && schema.comment === publicComment ? { ...schema, comment: undefined } : schema;
}

/** Its `schema` stays as stated: without one, an extension is left wherever it is installed. */
export function resolveExtension(extension: Extension): Extension {
  const needs = prerequisites.flatMap(([pattern, needed]) => (pattern.test(extension.name) ? needed : []));
  return needs.length > 0
    ? { ...extension, dependsOn: [...new Set([...(extension.dependsOn ?? []), ...needs])] }
    : extension;
}

export function resolveDomain(spec: Domain, scope: Scope): Domain {
  const [type, label] = [scope.spell(spec.type), nameLabel(spec)];
  return {
    ...scope.object(spec),
    type,
    default: scope.default(spec.default, type, label),
    collation: scope.collation(spec.collation),
    checks: spec.checks.map((check) => resolveCheck(check, label, scope)),
  };
}

export function resolveUserType(spec: UserType, scope: Scope): UserType {
  if (spec.range !== undefined) return { ...scope.object(spec), range: withoutTerminator(spec.range) };
  const attributes = (spec.attributes ?? []).map((attribute) => ({
    ...scope.part(attribute),
    type: scope.spell(attribute.type),
    collation: scope.collation(attribute.collation),
  }));
  return { ...scope.object(spec), attributes };
}

export function resolveSequence(spec: Sequence, scope: Scope): Sequence {
  const label = `The sequence ${nameLabel(spec)}`;
  const type = scope.spell(spec.type ?? 'bigint');
  if (!integerLimits.has(type))
    throw invalid(`${label} cannot be of type ${type}.`, 'Use smallint, integer or bigint.');
  if (spec.postgres?.unlogged) demand(scope.server, 'unloggedSequences', `${label}, being unlogged,`);
  return {
    ...scope.object(spec),
    ...fullCounter({ ...plainNumbers(spec, label), type, cycle: spec.cycle }),
    ownedBy: spec.ownedBy && { table: clip(spec.ownedBy.table), column: clip(spec.ownedBy.column) },
  };
}

export function resolveView(spec: View, scope: Scope): View {
  const { with: { check_option: checkOption, ...settings } = {}, ...stored } = storedOptions(spec.postgres, scope);
  const view: View = {
    ...scope.object(spec),
    sql: withoutTerminator(spec.sql),
    checkOption: spec.checkOption ?? (checkOption?.toLowerCase() as View['checkOption']),
    columns: spec.columns?.map((column) => scope.part(column)),
    indexes: spec.indexes?.map((index) => resolveIndex(index, nameLabel(spec), scope)),
  };
  return withOptions(view, { ...stored, with: storedOptions({ with: settings }).with });
}

export function resolveSqlObject(spec: SqlObject, scope: Scope): SqlObject {
  const { kind } = spec;
  const feature = kindLackedBy('postgres', { kind: 'sqlObject', object: spec });
  if (feature) {
    throw new TrueupError('unsupported-feature', `PostgreSQL has no ${feature}, such as ${spec.name}.`, {
      hint: 'Keep it in a spec file that only the other engine reads.',
    });
  }
  const statement = parseStatement({ ...spec, sql: withoutTerminator(spec.sql) }, scope);
  const stated = scope.name(spec);
  const written = statement.table ?? statement.name;
  const name = { schema: isGlobal(kind) ? undefined : (written.schema ?? stated.schema), name: statement.name.name };
  if (kind !== 'cast' && nameKey({ schema: stated.schema ?? name.schema, name: stated.name }) !== nameKey(name)) {
    throw invalid(
      `The sql of ${nameLabel(spec)} creates ${nameLabel(name)}.`,
      'Make the two names the same. In SQL, a name that is not in quotes becomes lower case.',
    );
  }
  const object = { ...scope.part(spec), ...name, table: statement.table?.name, arguments: statement.arguments };
  return withPartitionFiring({ ...object, sql: placed(kind, statement, placeOf(object)) }, scope);
}

/** With each name as the catalog spells it, and only for the partitions that differ from the trigger's table. */
function withPartitionFiring(object: SqlObject, scope: Scope): SqlObject {
  const { firing = 'enabled', partitionFiring } = object.postgres ?? {};
  if (!partitionFiring) return object;
  if (object.kind !== 'trigger')
    throw invalid(`The ${object.kind} ${nameLabel(object)} cannot have a partitionFiring.`, 'Only a trigger can.');
  const entries = Object.entries(partitionFiring).map(([name, mode]) => {
    if (!/^(enabled|disabled|replica|always)$/.test(mode))
      throw invalid(
        `The trigger ${object.name} has ${JSON.stringify(mode)} as its firing on ${name}.`,
        'Use enabled, disabled, replica or always.',
      );
    return [qualified(readName(name, scope.defaultSchema)), mode] as const;
  });
  return withOptions(object, {
    partitionFiring: present(Object.fromEntries(entries.filter(([, mode]) => mode !== firing))),
  });
}

export function resolveRole(role: string, scope: Scope): string {
  if (/^public$/i.test(role)) return 'public';
  return /^current_(user|role)$/i.test(role) ? (scope.role ?? role.toLowerCase()) : clip(role);
}
