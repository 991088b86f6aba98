import { nameKey, nameLabel } from '../../../core/schema/common.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { groupBy } from '../../../support/collections.ts';
import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import { ids } from '../model/ids.ts';
import { clip } from '../model/names.ts';
import { allPrivileges, type GrantTarget } from '../model/privileges.ts';
import { isRoutine, spellArguments } from '../syntax/statements.ts';
import { resolveRole } from './objects.ts';
import type { Scope } from './scope.ts';
import { invalid } from './tables.ts';

const synonyms = new Map(
  Object.entries({
    view: 'table',
    'materialized view': 'table',
    domain: 'type',
    enum: 'type',
    aggregate: 'function',
    routine: 'function',
    routines: 'functions',
  }),
);

/** Entries for the same role and object add up. */
export function resolveGrants(grants: readonly Grant[], schema: Schema, scope: Scope): Grant[] {
  const routines = groupBy(
    schema.sqlObjects.filter(({ kind }) => isRoutine(kind)),
    nameKey,
  );
  const targetOf = (grant: Grant): GrantTarget => {
    const on = synonyms.get(grant.on.toLowerCase()) ?? grant.on.toLowerCase();
    if (grant.name === undefined)
      return { on, schema: grant.schema, defaultFor: resolveRole(grant.defaultFor ?? 'current_user', scope) };
    const name = scope.name({ schema: on === 'schema' ? undefined : grant.schema, name: grant.name });
    if (on !== 'function' && on !== 'procedure') return { on, ...name, column: grant.column && clip(grant.column) };
    const types = grant.arguments === undefined ? undefined : spellArguments(grant.arguments, scope);
    const [routine, other] = (routines.get(nameKey(name)) ?? []).filter(
      (one) => types === undefined || one.arguments === types,
    );
    if (other)
      throw invalid(`A grant names ${nameLabel(name)}, of which there are several.`, 'Add `arguments` to say which.');
    return {
      on: routine ? (routine.kind === 'procedure' ? 'procedure' : 'function') : on,
      ...name,
      arguments: routine?.arguments ?? types,
    };
  };
  const resolved = grants.map((grant): Grant => ({
    ...targetOf(grant),
    to: resolveRole(grant.to, scope),
    privileges: grant.privileges,
    grantable: grant.grantable,
  }));
  return [...groupBy(resolved, ids.grant).values()].flatMap((same) =>
    same.slice(0, 1).map((grant) => {
      const grantable = same.flatMap((one) => one.grantable ?? []);
      const privileges = spelledOut([...same.flatMap((one) => one.privileges), ...grantable], grant, scope);
      return {
        ...grant,
        privileges,
        grantable: grantable.length > 0 ? spelledOut(grantable, grant, scope) : undefined,
      };
    }),
  );
}

function spelledOut(privileges: readonly string[], grant: Grant, { server }: Scope): readonly string[] {
  const all = allPrivileges(grant, server);
  if (all.length === 0) {
    throw new TrueupError('unsupported-feature', `trueup does not manage grants on "${grant.on}".`, {
      hint: 'Use table, sequence, function, procedure, type or schema with a name, or the plural with none.',
    });
  }
  const given = privileges.map((privilege) => privilege.toLowerCase());
  const unknown = given.find((privilege) => !all.includes(privilege) && !/^all( privileges)?$/.test(privilege));
  if (unknown !== undefined) {
    const what = grant.column === undefined ? grant.on : 'column';
    throw invalid(
      `The privilege "${unknown}" of ${grant.to} does not apply to this ${what}.`,
      didYouMean(unknown, all) ?? `Use ${all.join(', ')} or all.`,
    );
  }
  return given.some((privilege) => privilege.startsWith('all'))
    ? all
    : all.filter((privilege) => given.includes(privilege));
}
