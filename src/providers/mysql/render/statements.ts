import { modifiersOf } from '../../../core/operation/modifiers.ts';
import { ServerOperation } from '../../../core/operation/server-operation.ts';
import { readUpdate, type RowUpdate } from '../../../core/schema/operations/statements.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { serverEncoding } from '../model/collations.ts';
import { unsupportedOperation } from './errors.ts';
import { enclosed, identifier, identifierList, literal, qualified, words } from '../syntax.ts';
import { partitionList } from '../syntax/partitions.ts';

/** The statements of an operation that is no edit of the model. */
export function otherStatements(operation: ServerOperation, server: ServerInfo): string[] {
  const { ifExists, ifNotExists } = modifiersOf(operation);
  const condition = ifExists ? 'IF EXISTS' : ifNotExists && 'IF NOT EXISTS';
  switch (operation.type) {
    case 'RUN_SQL':
      return [operation.text('/SQL_P/SQL') ?? ''];
    case 'UPDATE_ROWS':
      return [updateSql(readUpdate(operation, server.provider))];
    case 'REORGANIZE_PARTITIONS':
      return [reorganizeSql(operation)];
    case 'CREATE_DB': {
      const encoding = (keywords: string, path: string): string | undefined => {
        const name = operation.text(path);
        return name && `${keywords} ${serverEncoding(name, capabilitiesOf(server))}`;
      };
      const options = [encoding('CHARACTER SET', '/DB_DEF_P/DB_CSET'), encoding('COLLATE', '/DB_DEF_P/DB_COLLATION')];
      return [words('CREATE DATABASE', condition, identifier(operation.name('/DB_DEF_P/DB_NAME') ?? ''), ...options)];
    }
    case 'DROP_DB':
      return [words('DROP DATABASE', condition, identifier(operation.name('/DB_DESC_P/DB_NAME') ?? ''))];
    case 'CREATE_USER':
    case 'ALTER_USER':
      return userStatements(operation, condition);
    case 'DROP_USER':
      return [words('DROP USER', condition, userSql(operation, '/USER_DESC_P'))];
    case 'MANAGE_GRANTS':
      return [];
    default:
      throw unsupportedOperation(server, `perform ${operation.type}`);
  }
}

export function updateSql({ table, assignments, where }: RowUpdate): string {
  const values = assignments.map(
    ({ column, sql }) => `${identifier(column)} = ${/#|--/.test(sql) ? enclosed(sql) : sql}`,
  );
  return words(`UPDATE ${qualified(table)} SET ${values.join(', ')}`, where && `WHERE ${where}`);
}

export function reorganizePartitions(
  table: string,
  old: readonly string[],
  fresh: readonly string[],
  server: ServerInfo,
): ServerOperation {
  const operation = new ServerOperation('REORGANIZE_PARTITIONS', server.provider).setName(
    '/TABLE_DESC_P/TABLE_NAME',
    table,
  );
  old.forEach((name, index) => operation.setName(`/OLD_PARTITIONS_S/${index}/PARTITION_NAME`, name));
  fresh.forEach((text, index) => operation.set(`/NEW_PARTITIONS_S/${index}/PARTITION_DEF`, text));
  return operation;
}

function reorganizeSql(operation: ServerOperation): string {
  const old = items(operation, '/OLD_PARTITIONS_S', (item) => operation.name(`${item}/PARTITION_NAME`));
  const fresh = items(operation, '/NEW_PARTITIONS_S', (item) => operation.text(`${item}/PARTITION_DEF`));
  const verb = old.length > 0 ? `REORGANIZE PARTITION ${identifierList(old).slice(1, -1)} INTO` : 'ADD PARTITION';
  return `ALTER TABLE ${identifier(operation.name('/TABLE_DESC_P/TABLE_NAME') ?? '')} ${verb} ${partitionList(fresh)}`;
}

function items(operation: ServerOperation, path: string, read: (item: string) => string | undefined): string[] {
  return Array.from({ length: operation.size(path) }, (_, index) => read(`${path}/${index}`) ?? []).flat();
}

function userSql(operation: ServerOperation, list: string): string {
  return `${literal(operation.name(`${list}/USER_NAME`) ?? '')}@${literal(operation.text(`${list}/USER_HOST`) ?? '%')}`;
}

function userStatements(operation: ServerOperation, condition: string | false | undefined): string[] {
  const user = userSql(operation, '/USER_DEF_P');
  const password = operation.text('/USER_DEF_P/PASSWORD');
  const limit = operation.text('/USER_DEF_P/CNX_LIMIT');
  const settings = words(
    password && `IDENTIFIED BY ${literal(password)}`,
    limit && `WITH MAX_USER_CONNECTIONS ${Math.max(Number(limit), 0)}`,
  );
  const creates = operation.type === 'CREATE_USER';
  const roles = items(operation, '/GROUPS_S', (item) => operation.name(`${item}/ROLE`));
  return [
    ...(creates || settings ? [words(creates ? 'CREATE USER' : 'ALTER USER', condition, user, settings)] : []),
    ...roles.map((role) => `GRANT ${literal(role)} TO ${user}`),
  ];
}
