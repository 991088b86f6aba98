import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import { TrueupError } from '../../../support/errors.ts';
import { qualified, quote, role, words } from '../syntax.ts';
import type { Renderer } from './pieces.ts';

function keyword(text: string): string {
  if (/^[a-z]+( [a-z]+)*$/i.test(text)) return text.toUpperCase();
  throw new TrueupError('invalid-value', `${JSON.stringify(text)} is no privilege or kind of object.`);
}

function statement(grant: Grant, verb: string, privileges: readonly string[], suffix?: string): string[] {
  if (privileges.length === 0) return [];
  const { on, schema, name, column, defaultFor, to } = grant;
  const list = privileges.map((privilege) => words(keyword(privilege), column && `(${quote(column)})`)).join(', ');
  const types = grant.arguments === undefined ? '' : `(${grant.arguments})`;
  return [
    words(
      name === undefined &&
        words(
          'ALTER DEFAULT PRIVILEGES',
          defaultFor && `FOR ROLE ${role(defaultFor)}`,
          schema && `IN SCHEMA ${quote(schema)}`,
        ),
      `${verb} ${list} ON ${keyword(on.replace(/^(materialized )?view$/, 'table'))}`,
      name !== undefined && qualified({ schema, name }) + types,
      `${verb === 'GRANT' ? 'TO' : 'FROM'} ${role(to)}`,
      suffix,
    ),
  ];
}

function give(grant: Grant): string[] {
  return [
    ...statement(grant, 'GRANT', plain(grant)),
    ...statement(grant, 'GRANT', grant.grantable ?? [], 'WITH GRANT OPTION'),
  ];
}

function plain({ privileges, grantable }: Grant): string[] {
  return privileges.filter((privilege) => !grantable?.includes(privilege));
}

export const grantRenderer: Renderer<SubjectOf<'grant'>> = {
  create: ({ object: grant }) => (grant.privileges.length > 0 ? give(grant) : statement(grant, 'REVOKE', ['all'])),
  alter({ object: grant }, attribute) {
    if (attribute === 'privileges') return [...statement(grant, 'REVOKE', ['all']), ...give(grant)];
    if (attribute !== 'grantable') return undefined;
    return [
      ...statement(grant, 'REVOKE GRANT OPTION FOR', plain(grant)),
      ...statement(grant, 'GRANT', grant.grantable ?? [], 'WITH GRANT OPTION'),
    ];
  },
  drop: ({ object: grant }) => statement(grant, 'REVOKE', grant.privileges.length > 0 ? grant.privileges : ['all']),
};
