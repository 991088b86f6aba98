import { describeAddress } from '../../core/connection/address.ts';
import { checkPolicy } from '../../executor/gate.ts';
import { isIdle, proposalOf, type ExecutorOptions, type Proposal } from '../../executor/job.ts';
import type { Disclosure } from '../../planner/shown-plan.ts';
import { withDatabase, type Database } from '../../providers/database.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { rollOut, type PoolOptions, type TargetResult } from './rollout.ts';
import { findTargets, type Fleet, type Target } from './targets.ts';

/** What became of each of many targets. A target's failure is listed here, and is not thrown. */
export interface FleetResult<T> {
  readonly targets: readonly TargetResult<T>[];
  /** False if the targets were only read or previewed. */
  readonly performed: boolean;
}

export type OneOrMany<T> = T | FleetResult<T>;

export interface FleetCallbacks<T> {
  /** Asked once, with a preview of every target, if any has something to do. It throws to decline. */
  readonly confirm?: (preview: FleetResult<T>) => Promise<void>;
  /** Hears of each target as the rollout finishes with it. */
  readonly onTarget?: (target: TargetResult<T>, finished: number, total: number) => void;
}

export interface FleetOptions<T> extends PoolOptions {
  /** Patterns of PostgreSQL schemas or MySQL databases, each of which is a target. */
  readonly each?: readonly string[];
  /** Lets the call work on many targets. If many are named, it then resolves to a `FleetResult`. */
  readonly fleet?: FleetCallbacks<T>;
}

export interface ChangeOptions<P extends Proposal> extends Omit<ExecutorOptions<P>, 'onPlan' | 'confirm' | 'approved'> {
  /** Called with the plan before anything is done with it. */
  readonly onPlan?: (plan: P, server: ServerInfo) => unknown;
  /** Asked of a plan that passed the gate, with a name for the database that holds no password. It throws to decline. */
  readonly confirm?: (plan: P, database: string) => Promise<void>;
  /** Called once, when the files have been read and the work that `signal` can stop begins. */
  readonly onStart?: () => void;
}

interface TaskOptions extends Pick<ExecutorOptions, 'approved'> {
  /** Change nothing. */
  readonly dryRun?: boolean;
  /** Create a SQLite file that is missing. */
  readonly create?: boolean;
}

/** What a command does to each database. It gets the call's options, with callbacks for that database. */
type Task<P extends Proposal, R> = (database: Database, options: ExecutorOptions<P> & TaskOptions) => Promise<R>;

export function hasWork(proposal: Proposal): boolean {
  return !isIdle(proposal) || proposal.obstacles.length > 0;
}

/** For work that changes nothing. Every target is tried. */
export async function readTargets<T>(
  targets: string | Fleet,
  options: PoolOptions & Disclosure,
  differs: (result: T) => boolean,
  read: (database: Database) => Promise<T>,
): Promise<OneOrMany<T>> {
  if (typeof targets === 'string') return withDatabase(targets, read, options);
  return survey(await findTargets(targets), read, differs, options);
}

export async function changeDatabase<P extends Proposal, R>(
  source: string | Target,
  { onPlan, confirm, onStart, ...options }: ChangeOptions<P> & TaskOptions,
  task: Task<P, R>,
): Promise<R> {
  checkPolicy(options);
  const work = (database: Database): Promise<R> => {
    const { server, address } = database.session;
    onStart?.();
    return task(database, {
      ...options,
      onPlan: (plan) => onPlan?.(plan, server),
      confirm: confirm && ((plan) => confirm(plan, describeAddress(address))),
    });
  };
  return withDatabase(source, work, { ...options, create: options.create && !options.dryRun });
}

/** Many targets are previewed and confirmed together, if anyone is to be asked, and then changed in turn. */
export async function changeTargets<P extends Proposal, R extends P>(
  fleet: string | Fleet,
  options: ChangeOptions<P> & TaskOptions & FleetOptions<R>,
  task: Task<P, R>,
): Promise<OneOrMany<R>> {
  if (typeof fleet === 'string') return changeDatabase(fleet, options, task);
  // A mistyped hazard is one error, not one for each target.
  checkPolicy(options);
  const targets = await findTargets(fleet);
  const { onStart, onPlan, onProgress, confirm, fleet: callbacks, ...shared } = options;
  onStart?.();

  let preview: FleetResult<R> | undefined;
  if (options.dryRun || callbacks?.confirm) {
    const plan = (database: Database): Promise<R> => task(database, { ...shared, dryRun: true });
    preview = await survey(targets, plan, hasWork, options);
    if (options.dryRun || !preview.targets.some(({ status }) => status === 'pending')) return preview;
    await callbacks?.confirm?.(preview);
  }
  const change = async (target: Target, index: number): Promise<Omit<TargetResult<R>, 'name'>> => {
    // A target whose preview failed has had nothing confirmed.
    const review = preview ? { approved: preview.targets[index]?.result ?? proposalOf([]) } : { confirm };
    const result = await changeDatabase(target, { ...shared, ...review }, task);
    return { result, status: hasWork(result) ? 'changed' : 'up to date' };
  };
  return { targets: await rollOut(targets, change, options, callbacks?.onTarget), performed: true };
}

async function survey<T>(
  targets: readonly Target[],
  read: (database: Database) => Promise<T>,
  differs: (result: T) => boolean,
  { concurrency, signal, showValues }: PoolOptions & Disclosure,
): Promise<FleetResult<T>> {
  const work = async (target: Target): Promise<Omit<TargetResult<T>, 'name'>> => {
    const result = await withDatabase(target, read, { showValues });
    return { result, status: differs(result) ? 'pending' : 'up to date' };
  };
  const pool = { concurrency, signal, canaries: 0, continueOnError: true };
  return { targets: await rollOut(targets, work, pool), performed: false };
}
