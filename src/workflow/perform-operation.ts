import type { Connection } from '../connection/connection.ts';
import type { Execution } from '../executor/execution.ts';
import { runSteps, stepsAsWritten } from '../executor/run.ts';
import { underSavepoint } from '../executor/savepoint.ts';
import { modifiersOf } from '../operation/modifiers.ts';
import type { ServerOperation } from '../operation/server-operation.ts';
import type { OperationTarget, PerformOptions } from '../operation/target.ts';
import { connect } from '../providers/connect.ts';
import { TrueupError } from '../support/errors.ts';
import { createDatabase, dropDatabase } from './databases.ts';

interface Setting extends PerformOptions {
  readonly connection: Connection | undefined;
  readonly target: OperationTarget;
  readonly execution: Execution;
}

const DATABASE_LISTS: Readonly<Partial<Record<string, string>>> = { CREATE_DB: '/DB_DEF_P', DROP_DB: '/DB_DESC_P' };

/** The keys of a libgda connection string, by the parameter of `/SERVER_CNX_P` that gives each. */
const SERVER_KEYS = {
  HOST: 'HOST',
  PORT: 'PORT',
  UNIX_SOCKET: 'UNIX_SOCKET',
  OPTIONS: 'OPTIONS',
  USE_SSL: 'USE_SSL',
  ADM_LOGIN: 'USERNAME',
  ADM_PASSWORD: 'PASSWORD',
};

export async function performOperation(operation: ServerOperation, setting: Setting): Promise<void> {
  const list = DATABASE_LISTS[operation.type];
  if (list && operation.node(`${list}/DB_DIR`)) return performOnFile(operation, list);
  if (setting.connection) return performOn(setting.connection, operation, setting);
  if (!list) {
    throw new TrueupError(
      'no-target',
      `this ${operation.type} was made without a connection, so it cannot be performed`,
      {
        hint: 'Make it with createOperation(type, connection).',
      },
    );
  }
  const name = operation.name(`${list}/DB_NAME`);
  const keys = Object.entries(SERVER_KEYS).map(([id, key]) => [key, operation.text(`/SERVER_CNX_P/${id}`)] as const);
  const beside = setting.execution.maintenanceDatabases?.find((database) => database !== name);
  const connection = await connect(connectionString(operation, [['DB_NAME', beside], ...keys]));
  try {
    await performOn(connection, operation, setting);
  } finally {
    await connection.close();
  }
}

async function performOn(session: Connection, operation: ServerOperation, setting: Setting): Promise<void> {
  const { target, execution, signal } = setting;
  if (!session.inTransaction) {
    const site = { session, target, execution };
    await runSteps(site, stepsAsWritten([operation], target, site), { signal });
    return;
  }
  // Otherwise the server would refuse, commit the caller's work unasked, or let a rebuild fire foreign keys.
  if (!execution.transactionalDdl || !target.runsInTransaction(operation) || target.preamble?.([operation]).length) {
    throw new TrueupError(
      'transaction-open',
      `${operation.type} cannot be performed inside a transaction on this server`,
      {
        hint: 'Commit or roll back first.',
      },
    );
  }
  await underSavepoint(session, async () => {
    for (const statement of target.render([operation])) await session.run(statement, { signal });
  });
}

async function performOnFile(operation: ServerOperation, list: string): Promise<void> {
  const url = connectionString(operation, [
    ['DB_NAME', operation.name(`${list}/DB_NAME`)],
    ['DB_DIR', operation.text(`${list}/DB_DIR`)],
  ]);
  await (operation.type === 'CREATE_DB' ? createDatabase : dropDatabase)(url, modifiersOf(operation));
}

function connectionString({ provider }: ServerOperation, pairs: (readonly [string, string | undefined])[]): string {
  return `${provider}://${pairs.map(([key, value = '']) => `${key}=${encodeURIComponent(value)}`).join(';')}`;
}
