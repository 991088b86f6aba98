import type { ObjectOf } from '../../../core/schema/objects.ts';
import { compareText } from '../../../support/collections.ts';
import { expression } from '../catalog/reading.ts';
import { roleName, userRelations } from '../catalog/sql.ts';
import { sqlFact } from '../decompose/facts.ts';
import { ids } from '../model/ids.ts';
import { clip } from '../model/names.ts';
import type { NodeOf } from '../nodes.ts';
import type { Probe } from '../reconcile/judge.ts';
import { standIn, withoutStorage, type Holder } from '../reconcile/probes.ts';
import { namedRenderer } from '../render/pieces.ts';
import { resolveRole } from '../resolve/objects.ts';
import { alterStep, createStep, dropStep, risk, type Context, type MaybeLinks } from '../rules/steps.ts';
import { parenthesized, qualified, quote, role, withoutTerminator, words } from '../syntax.ts';
import type { PostgresKind } from './kind.ts';

type Policy = ObjectOf<'policy'>;

export interface Row {
  readonly command: string;
  readonly permissive: boolean;
  readonly roles: string[];
  readonly using: string | null;
  readonly check: string | null;
}

const commands: Readonly<Record<string, Policy['command']>> = { r: 'select', a: 'insert', w: 'update', d: 'delete' };

export const policy: PostgresKind<'policy', Row> = {
  catalog: 'pg_policy',
  query: `SELECT oid, polrelid AS relation, polname AS name, polcmd AS command, polpermissive AS permissive,
      ARRAY(SELECT ${roleName('r')} FROM unnest(polroles) r) AS roles,
      pg_get_expr(polqual, polrelid) AS using, pg_get_expr(polwithcheck, polrelid) AS check
    FROM pg_policy WHERE polrelid IN ${userRelations}`,

  read: (row) => ({
    ...(commands[row.command] && { command: commands[row.command] }),
    ...(!row.permissive && { restrictive: true }),
    ...(!row.roles.includes('public') && { roles: row.roles.sort(compareText) }),
    ...(row.using !== null && { using: expression(row.using) }),
    ...(row.check !== null && { check: expression(row.check) }),
  }),

  resolve(spec, scope) {
    const roles = (spec.roles ?? []).map((name) => resolveRole(name, scope));
    return {
      table: clip(spec.table),
      command: spec.command === 'all' ? undefined : spec.command,
      roles: roles.length === 0 || roles.includes('public') ? undefined : [...new Set(roles)].sort(compareText),
      using: spec.using && withoutTerminator(spec.using),
      check: spec.check && withoutTerminator(spec.check),
    };
  },

  reconcile(found, wanted, { judge, tables, reshaped }) {
    const table = tables.get({ schema: found.schema, name: found.table });
    const settled = (from: string | undefined, to: string | undefined): string | undefined => {
      const isSame =
        from && to && table && judge.same(ids.of('policy', found), to, from, (texts) => probe(table, texts));
      return isSame && !reshaped.widens(to) ? to : from;
    };
    return { using: settled(found.using, wanted.using), check: settled(found.check, wanted.check) };
  },

  facts: ({ command, restrictive, roles, using, check }) => ({
    command,
    restrictive,
    roles: roles?.join(', '),
    using: sqlFact(using),
    check: sqlFact(check),
  }),
  needs: (object, side) => [side.needsOnTable(object, object.using), side.needsOnTable(object, object.check)],

  rule: {
    guarded: true,
    create: (node, context) => [createStep(node, context, exposure(node, context))],
    drop: (node, context) => [dropStep(node, context, exposure(node, context))],
    // ALTER POLICY can set a condition, but not take one away.
    replaces: ({ to, changed, causes }) =>
      causes.length > 0 ||
      changed.some((fact) => /^(command|restrictive)$/.test(fact) || (/^(using|check)$/.test(fact) && !to.facts[fact])),
    alter: (difference, context) => [
      alterStep(difference, difference.changed, context, exposure(difference.to, context)),
    ],
  },

  renderer: namedRenderer('POLICY', {
    name: ({ schema, table, name }) => `${quote(name)} ON ${qualified({ schema, name: table })}`,
    definition: (object) =>
      words(
        object.restrictive && 'AS RESTRICTIVE',
        object.command && `FOR ${object.command.toUpperCase()}`,
        object.roles && clause(object, 'roles'),
        clause(object, 'using'),
        clause(object, 'check'),
      ),
    clauses: (object, attribute) => {
      const text = clause(object, attribute);
      return text ? [text] : undefined;
    },
  }),
};

function probe(table: Holder, texts: readonly string[]): Probe {
  const { name, oid, opening } = standIn(table, [...texts, quote(table.name)]);
  return {
    before: `${opening}) ${withoutStorage}; CREATE POLICY trueup_probe ON ${name} USING (`,
    after: ')',
    read: `SELECT pg_get_expr(polqual, polrelid) FROM pg_policy WHERE polrelid = ${oid}`,
  };
}

/** A policy that is put back as it was, or whose comment changes, shows nobody other rows. */
function exposure({ id, identity }: NodeOf<'policy'>, { changes }: Context): MaybeLinks {
  const change = changes.get(id);
  const isHarmless = change && 'changed' in change && change.changed.every((fact) => fact === 'comment');
  return !isHarmless && risk('changes-privileges', identity, 'changes which rows can be read or written');
}

function clause({ roles = ['public'], using, check }: Policy, attribute: string): string | undefined {
  if (attribute === 'roles') return `TO ${roles.map(role).join(', ')}`;
  if (attribute === 'using') return using && `USING ${parenthesized(using)}`;
  return attribute === 'check' && check ? `WITH CHECK ${parenthesized(check)}` : undefined;
}
