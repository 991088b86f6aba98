import { modifiersOf } from '../../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { Sequence } from '../../../core/schema/objects.ts';
import { list, requiredName } from '../../../core/schema/operations/fields.ts';
import { manageTypes } from '../../../core/schema/operations/schema-to-operations.ts';
import { readSequenceFit, readUpdate, type RowUpdate } from '../../../core/schema/operations/statements.ts';
import { wholeNumber } from '../../../core/sql/literals.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { serverEncoding } from '../model/collations.ts';
import { reorganization, tableLocks, type Reorganization, type TableLock } from '../model/own-operations.ts';
import { unsupportedOperation } from './errors.ts';
import { enclosed, identifier, literal, qualified, words } from '../syntax.ts';
import { partitionList } from '../syntax/partitions.ts';

/** The statements of an operation that is no edit of the model. */
export function otherStatements(operation: ServerOperation, server: ServerInfo): string[] {
  const { values, spec } = operation;
  const { ifExists, ifNotExists } = modifiersOf(operation);
  const condition = ifExists ? 'IF EXISTS' : ifNotExists && 'IF NOT EXISTS';
  switch (operation.type) {
    case 'RUN_SQL':
      return [operation.text('/SQL_P/SQL') ?? ''];
    case 'UPDATE_ROWS':
      return [updateSql(readUpdate(operation, server.provider))];
    case 'REORGANIZE_PARTITIONS':
      return [reorganizeSql(reorganization.read(values, spec, server.provider))];
    case 'LOCK_TABLES':
      return [`LOCK TABLES ${tableLocks.read(values, spec, server.provider).map(lockSql).join(', ')}`];
    case 'UNLOCK_TABLES':
      return ['UNLOCK TABLES'];
    case 'FIT_SEQUENCE':
      return [advanceSql(readSequenceFit(operation, server.provider).sequence)];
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
    default:
      if (manageTypes.has(operation.type)) return [];
      throw unsupportedOperation(server, `perform ${operation.type}`);
  }
}

export function updateSql({ table, assignments, where }: RowUpdate): string {
  const values = assignments.map(
    ({ column, sql }) => `${identifier(column)} = ${/#|--/.test(sql) ? enclosed(sql) : sql}`,
  );
  return words(`UPDATE ${qualified(table)} SET ${values.join(', ')}`, where && `WHERE ${where}`);
}

function reorganizeSql({ table, old, fresh }: Reorganization): string {
  const verb = old.length > 0 ? `REORGANIZE PARTITION ${old.map(identifier).join(', ')} INTO` : 'ADD PARTITION';
  return `ALTER TABLE ${identifier(table)} ${verb} ${partitionList(fresh)}`;
}

function lockSql({ table, alias, mode }: TableLock): string {
  return words(qualified(table), alias && `AS ${identifier(alias)}`, mode === 'write' ? 'WRITE' : 'READ');
}

/** SETVAL ignores a value that the counter has already passed. */
function advanceSql(sequence: Sequence): string {
  const first = sequence.increment?.startsWith('-') ? (sequence.max ?? '-1') : (sequence.min ?? '1');
  return `DO SETVAL(${qualified(sequence)}, ${wholeNumber(first)}, 0)`;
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
  const roles = list('GROUPS_S', requiredName('ROLE')).read(operation.values, operation.spec, operation.provider);
  return [
    ...(creates || settings ? [words(creates ? 'CREATE USER' : 'ALTER USER', condition, user, settings)] : []),
    ...roles.map((role) => `GRANT ${literal(role)} TO ${user}`),
  ];
}
