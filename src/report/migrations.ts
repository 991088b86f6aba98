import { counted, shortened } from '../support/words.ts';
import { labelOf } from '../workflow/migrations/folder.ts';
import type { MigrationStatus } from '../workflow/migrations/status.ts';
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
  const migrations = statuses.map(({ version, name, state, entry }) => ({
    version,
    name,
    state,
    appliedAt: entry?.appliedAt,
  }));
  return JSON.stringify({ version: 1, migrations }, undefined, 2);
}
