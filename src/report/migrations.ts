import type { ServerInfo } from '../support/engines.ts';
import { counted, shortened } from '../support/words.ts';
import type { Baseline } from '../features/migrations/baseline.ts';
import { labelOf } from '../features/migrations/folder.ts';
import type { MigrationRun } from '../features/migrations/migration-run.ts';
import type { MigrationStatus } from '../features/migrations/status.ts';
import type { Migrated } from '../project/project.ts';
import { sqlScript } from '../providers/sql-script.ts';
import type { Presenter } from './fleet.ts';
import { plainStyle, type Style } from './style.ts';

const STATE_WIDTH = 'partly-reverted'.length;

export function statusAsText(statuses: readonly MigrationStatus[], { colors }: Style = plainStyle): string {
  const lines = statuses.map((status) => {
    const { state, entry } = status;
    const paint = state === 'applied' ? colors.green : state === 'pending' ? colors.yellow : colors.red;
    const time = entry?.appliedAt.slice(0, 16).replace('T', ' ') ?? '';
    return `  ${paint(state.padEnd(STATE_WIDTH))}  ${time.padEnd(16)}  ${shortened(labelOf(status), 250)}\n`;
  });
  const count = (wanted: string): number => statuses.filter(({ state }) => state === wanted).length;
  const others = statuses.length - count('applied') - count('pending');
  const trouble = others > 0 ? `, ${others} in need of attention` : '';
  const summary = `${counted(statuses.length, 'migration')}: ${count('applied')} applied, ${count('pending')} pending${trouble}`;
  return `${colors.bold(summary)}\n${lines.length > 0 ? '\n' : ''}${lines.join('')}`;
}

export function statusAsJson(statuses: readonly MigrationStatus[]): string {
  return JSON.stringify({ version: 1, migrations: statusAsData(statuses) }, undefined, 2);
}

/** Targets that have had the same migrations had them at different times, so those are left out. */
export const statusPresenter: Presenter<readonly MigrationStatus[]> = {
  key: (statuses) => statusAsData(withoutTimes(statuses)),
  text: (statuses) =>
    statuses
      .flatMap((status) => (status.state === 'applied' ? [] : `${status.state}  ${shortened(labelOf(status), 250)}`))
      .join('\n'),
  data: (statuses) => ({ migrations: statusAsData(withoutTimes(statuses)) }),
};

export function baselineAsText({ changed }: Baseline): string {
  const was = ({ entry, state }: MigrationStatus): string => (entry ? ` (was ${state})` : '');
  return changed
    .map((status) => `  ${labelOf(status)}: ${status.migration ? 'applied' : 'forgotten'}${was(status)}`)
    .join('\n');
}

export async function migrationAsSql({ name, direction, steps }: MigrationRun, server: ServerInfo): Promise<string> {
  const script = await sqlScript(steps, server, { annotated: true });
  return `-- ${direction === 'up' ? 'Apply' : 'Revert'} ${shortened(name, 250)}\n\n${script}`;
}

export function migrationDone({ name, direction }: MigrationRun): string {
  return `${direction === 'up' ? 'Applied' : 'Reverted'} ${name}.`;
}

export const migrationsPresenter: Presenter<Migrated> = {
  async text({ pieces, server }, _style, performed) {
    const texts = pieces.map(async (run) => (performed ? migrationDone(run) : migrationAsSql(run, server)));
    return (await Promise.all(texts)).join('\n');
  },
};

function statusAsData(statuses: readonly MigrationStatus[]): object[] {
  return statuses.map(({ version, name, state, entry }) => ({ version, name, state, appliedAt: entry?.appliedAt }));
}

function withoutTimes(statuses: readonly MigrationStatus[]): MigrationStatus[] {
  return statuses.map((status) => ({ ...status, entry: undefined }));
}
