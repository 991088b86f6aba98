import { joinedRuns } from '../../../core/operation/joined-runs.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { OperationTarget } from '../../../core/operation/target.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { tableLosingCounter } from '../execution/counter.ts';
import { strictMode } from '../execution/settings.ts';
import { literal, qualified } from '../syntax.ts';

const touchesRows = new Set(['ALTER_COLUMN', 'ALTER_TABLE', 'UPDATE_ROWS']);
const beStrict = `SET SESSION sql_mode = ${literal(strictMode)}`;

export function preamble(operations: readonly ServerOperation[]): string[] {
  return operations.some(({ type }) => touchesRows.has(type))
    ? ['SET @trueup_own_mode = @@SESSION.sql_mode', beStrict]
    : [];
}

export function createsProgram({ type }: ServerOperation): boolean {
  return type === 'CREATE_SQL_OBJECT' || type === 'ALTER_SQL_OBJECT';
}

/** Undefined where an apply does nothing around the step's statements. */
export function afterPreamble(
  operations: readonly ServerOperation[],
  target: Pick<OperationTarget, 'server' | 'render'>,
): string[] | undefined {
  if (!operations.some(createsProgram) && !tableLosingCounter(operations, target.server)) return undefined;
  return joinedRuns(operations).flatMap((run) => {
    const statements = target.render(run);
    // A stored program keeps the mode that it was created under.
    if (run.some(createsProgram)) return ['SET SESSION sql_mode = @trueup_own_mode', ...statements, beStrict];
    const table = tableLosingCounter(run, target.server);
    return table ? keepingCounter(statements, table, target.server) : statements;
  });
}

function keepingCounter(statements: readonly string[], table: QualifiedName, server: ServerInfo): string[] {
  const alter = literal(`ALTER TABLE ${qualified(table)} AUTO_INCREMENT = `);
  return [
    ...(capabilitiesOf(server).cachesStatistics ? ['SET SESSION information_schema_stats_expiry = 0'] : []),
    `SET @trueup_counter = (SELECT CONCAT(${alter}, auto_increment) FROM information_schema.tables\n` +
      `  WHERE table_schema = DATABASE() AND table_name = ${literal(table.name)})`,
    ...statements,
    'PREPARE trueup_counter FROM @trueup_counter',
    'EXECUTE trueup_counter',
    'DEALLOCATE PREPARE trueup_counter',
  ];
}
