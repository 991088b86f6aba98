import { indexBy } from '../../support/collections.ts';
import { RefusalError } from '../../support/errors.ts';
import { compareVersions, labelOf, type Migration, type Named } from './folder.ts';
import type { Entry } from './history.ts';

export type MigrationState =
  | 'applied'
  | 'pending'
  /** Pending, but older than one that is applied. */
  | 'out-of-order'
  /** Applied, and its up file has changed since. */
  | 'edited'
  /** In the history, and not in the folder. */
  | 'missing'
  | 'partly-applied'
  | 'partly-reverted';

export interface MigrationStatus extends Named {
  readonly state: MigrationState;
  readonly migration?: Migration;
  readonly entry?: Entry;
}

/** Every migration that the folder or the history has, in the order of their versions. */
export function compareHistory(migrations: readonly Migration[], entries: readonly Entry[]): MigrationStatus[] {
  const files = indexBy(migrations, ({ version }) => version);
  const rows = indexBy(entries, ({ version }) => version);
  const latest = entries.toSorted(compareVersions).at(-1);

  function stateOf(named: Named, migration: Migration | undefined, entry: Entry | undefined): MigrationState {
    if (!entry) return latest && compareVersions(named, latest) < 0 ? 'out-of-order' : 'pending';
    if (!migration) return 'missing';
    if (entry.state !== 'applied') return entry.state === 'applying' ? 'partly-applied' : 'partly-reverted';
    return entry.checksum === migration.checksum ? 'applied' : 'edited';
  }

  return [...migrations, ...entries.filter(({ version }) => !files.has(version))].sort(compareVersions).map((named) => {
    const [migration, entry] = [files.get(named.version), rows.get(named.version)];
    return { version: named.version, name: named.name, state: stateOf(named, migration, entry), migration, entry };
  });
}

const accept = 'run "trueup migrate baseline --to VERSION", with the last version that the database has had';

const OBJECTIONS = {
  edited: {
    code: 'migration-edited',
    finding: 'was edited after it was applied',
    remedy: `Restore the file, and put the change in a new migration. To accept the edit, ${accept}.`,
  },
  missing: {
    code: 'migration-missing',
    finding: 'was applied, and its file is gone',
    remedy: `Restore the file, or check out the branch that has it. To forget it, ${accept}.`,
  },
  'out-of-order': {
    code: 'migration-out-of-order',
    finding: 'is older than a migration that was applied',
    remedy: 'Give it a later version, or pass --out-of-order.',
  },
  'partly-applied': {
    code: 'migration-partly-applied',
    finding: 'is partly applied',
    remedy: 'Finish it with "trueup migrate up".',
  },
  'partly-reverted': {
    code: 'migration-partly-reverted',
    finding: 'is partly reverted',
    remedy: 'Finish it with "trueup migrate down".',
  },
} as const satisfies Partial<Record<MigrationState, unknown>>;

/** Refuses if any of the migrations is in one of these states. */
export function refuseStates(statuses: readonly MigrationStatus[], states: readonly (keyof typeof OBJECTIONS)[]): void {
  const found = statuses.flatMap((status) => {
    const state = states.find((each) => each === status.state);
    return state ? { status, ...OBJECTIONS[state] } : [];
  });
  if (!found[0]) return;
  const lines = found.map(({ status, finding }) => `Migration ${labelOf(status)} ${finding}.`);
  const remedies = new Set(found.map(({ remedy }) => remedy));
  throw new RefusalError(found[0].code, lines.join('\n'), { hint: [...remedies].join('\n') });
}
