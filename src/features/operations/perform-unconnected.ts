import type { Execution } from '../../executor/execution.ts';
import { modifiersOf } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { PerformOptions } from '../../core/operation/target.ts';
import { connect } from '../../providers/connect.ts';
import { TrueupError } from '../../support/errors.ts';
import { createDatabase, dropDatabase } from '../databases.ts';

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

/** Creates or drops a database where the operation itself says. */
export async function performUnconnected(
  operation: ServerOperation,
  execution: Execution,
  options: PerformOptions,
): Promise<void> {
  const list = DATABASE_LISTS[operation.type];
  if (list && operation.node(`${list}/DB_DIR`)) return performOnFile(operation, list);
  if (!list) {
    throw new TrueupError(
      'unbound-operation',
      `this ${operation.type} was made without a connection, so it cannot be performed`,
      {
        hint: 'Make it with createOperation(type, connection).',
      },
    );
  }
  const name = operation.name(`${list}/DB_NAME`);
  const keys = Object.entries(SERVER_KEYS).map(([id, key]) => [key, operation.text(`/SERVER_CNX_P/${id}`)] as const);
  const beside = execution.maintenanceDatabases?.find((database) => database !== name);
  const connection = await connect(connectionString(operation, [['DB_NAME', beside], ...keys]));
  try {
    await connection.perform(operation, options);
  } finally {
    await connection.close();
  }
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
