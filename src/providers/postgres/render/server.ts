import { modifiersOf } from '../../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { literal, quote, quoteAll, words } from '../syntax.ts';
import { drop, unlessExists } from './pieces.ts';

const capabilities = ['SUPERUSER', 'CREATEDB', 'CREATEROLE', 'INHERIT', 'LOGIN'];

function clause(operation: ServerOperation, keyword: string, path: string): string | undefined {
  const name = operation.name(path);
  return name && words(keyword, quote(name));
}

function nameAt(operation: ServerOperation, path: string): string {
  return quote(operation.name(path) ?? '');
}

function roles(operation: ServerOperation, list: string): string {
  const names = Array.from({ length: operation.size(list) }, (_, index) => operation.name(`${list}/${index}/ROLE`));
  return quoteAll(names.filter((name) => name !== undefined));
}

function userOptions(operation: ServerOperation): string {
  const [password, limit, validity] = ['PASSWORD', 'CNX_LIMIT', 'VALIDITY'].map((id) =>
    operation.text(`/USER_DEF_P/${id}`),
  );
  const flags = capabilities.map((name) => {
    const value = operation.get(`/USER_DEF_P/CAP_${name}`);
    // Only a superuser may so much as mention some of these, so a new role is not told what it would not have anyway.
    const needless = value === false && operation.type === 'CREATE_USER' && name !== 'INHERIT';
    return value !== null && !needless && `${value === true ? '' : 'NO'}${name}`;
  });
  return words(
    password && `PASSWORD ${literal(password)}`,
    ...flags,
    limit && `CONNECTION LIMIT ${limit}`,
    validity && `VALID UNTIL ${literal(validity)}`,
  );
}

function memberships(operation: ServerOperation): string[] {
  const user = nameAt(operation, '/USER_DEF_P/USER_NAME');
  const [groups, members, admins] = ['/GROUPS_S', '/ROLES_S', '/ADMINS_S'].map((list) => roles(operation, list));
  return [
    groups && `GRANT ${groups} TO ${user}`,
    members && `GRANT ${user} TO ${members}`,
    admins && `GRANT ${user} TO ${admins} WITH ADMIN OPTION`,
  ].filter((statement): statement is string => Boolean(statement));
}

/** The operations on databases and roles, by type. */
export const serverRenderers: Readonly<Record<string, (operation: ServerOperation) => string[]>> = {
  CREATE_DB(operation) {
    const encoding = operation.text('/DB_DEF_P/DB_CSET');
    return [
      words(
        `CREATE DATABASE ${nameAt(operation, '/DB_DEF_P/DB_NAME')}`,
        clause(operation, 'OWNER', '/DB_DEF_P/DB_OWNER'),
        clause(operation, 'TEMPLATE', '/DB_DEF_P/TEMPLATE'),
        encoding && `ENCODING ${literal(encoding)}`,
        clause(operation, 'TABLESPACE', '/DB_DEF_P/DB_TABLESPACE'),
      ),
    ];
  },
  DROP_DB: (operation) => [drop('DATABASE', nameAt(operation, '/DB_DESC_P/DB_NAME'), modifiersOf(operation))],
  CREATE_USER: (operation) => [
    unlessExists(
      words(`CREATE ROLE ${nameAt(operation, '/USER_DEF_P/USER_NAME')}`, userOptions(operation)),
      modifiersOf(operation),
    ),
    ...memberships(operation),
  ],
  ALTER_USER(operation) {
    const options = userOptions(operation);
    return [
      ...(options ? [`ALTER ROLE ${nameAt(operation, '/USER_DEF_P/USER_NAME')} ${options}`] : []),
      ...memberships(operation),
    ];
  },
  DROP_USER: (operation) => [drop('ROLE', nameAt(operation, '/USER_DESC_P/USER_NAME'), modifiersOf(operation))],
};
