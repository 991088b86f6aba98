import type { Connection } from '../core/connection/connection.ts';
import type { Failure, Stage } from '../executor/job.ts';
import { executeSteps } from '../executor/pipeline.ts';
import { stepsAsWritten } from '../executor/read-steps.ts';
import { exactName, nameValue } from '../core/operation/identifiers.ts';
import { ServerOperation } from '../core/operation/server-operation.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import { TrueupError } from '../support/errors.ts';
import type { ValueInput } from '../core/values/value-type.ts';
import { loadProvider } from './registry.ts';

const namePath = /(?<!OPTION)_(?:NAME|NAME_NEW|SCHEMA|TABLE|FIELD|COLUMN|AFTER)(?:\/\d+)?$/;

/** Quotes each bare name as it is set, so that it keeps its case. */
class CaseSensitiveOperation extends ServerOperation {
  override set(path: string, input: ValueInput | undefined): this {
    const folds =
      typeof input === 'string' && namePath.test(path) && exactName(input, 'postgres') === input.toLowerCase();
    return super.set(path, folds ? nameValue(input) : input);
  }
}

export async function createOperation(connection: Connection, type: string): Promise<ServerOperation> {
  const { server, options } = connection;
  const plain = (await loadProvider(server.provider)).target(server);
  const target: OperationTarget = {
    server,
    render: (operations) => plain.render(operations),
    preamble: (operations) => plain.preamble?.(operations) ?? [],
    runsInTransaction: (operation) => plain.runsInTransaction(operation),
    perform: (operation, settings) => connection.perform(operation, settings),
  };
  return options.caseSensitiveIdentifiers
    ? new CaseSensitiveOperation(type, target)
    : new ServerOperation(type, target);
}

export async function perform(
  connection: Connection,
  operations: readonly ServerOperation[],
  signal?: AbortSignal,
): Promise<void> {
  const provider = await loadProvider(connection.server.provider);
  const database = { session: connection, target: provider.target(connection.server), execution: provider.execution };
  // The caller has named each operation, and may be part of a program that holds the lock.
  const skip: Stage[] = ['gate', 'lock'];
  const remedy = 'perform the operations that remain';
  if (!connection.inTransaction) {
    return executeSteps(database, stepsAsWritten(operations, database), { skip, remedy }, { signal });
  }

  const steps = stepsAsWritten(operations, { target: database.target });
  // The server would refuse, commit the caller's work unasked, or let a rebuild fire foreign keys.
  const needsOwnTransaction =
    steps.some((step) => step.transaction === 'none') || database.target.preamble?.(operations).length;
  if (!database.execution.transactionalDdl || needsOwnTransaction) {
    throw new TrueupError('transaction-open', 'This server cannot perform these operations inside a transaction.', {
      hint: 'Commit or roll back first.',
    });
  }
  const failed = async ({ error }: Failure): Promise<unknown> => error;
  await executeSteps(database, steps, { skip: [...skip, 'transaction'], hooks: [{ failed }] }, { signal });
}
