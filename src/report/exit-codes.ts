import type { FleetResult } from '../features/fleets/fleet.ts';
import { RefusalError, TrueupError } from '../support/errors.ts';

export const exitCodes = { done: 0, error: 1, differences: 2, refused: 3, partlyApplied: 4 } as const;

export type ExitCode = (typeof exitCodes)[keyof typeof exitCodes];

export type ReportOptions = { readonly format?: string; readonly exitCode?: boolean };

export function exitCodeOfError(error: unknown): ExitCode {
  if (error instanceof RefusalError) return exitCodes.refused;
  const outcome = error instanceof TrueupError ? error.outcome : undefined;
  return outcome === 'partial' || outcome === 'in-doubt' ? exitCodes.partlyApplied : exitCodes.error;
}

/** Differences count only with `--exit-code`. */
export function exitCodeOfComparison(differs: boolean, { exitCode }: ReportOptions): ExitCode {
  return differs && exitCode ? exitCodes.differences : exitCodes.done;
}

export function exitCodeOfFleet({ targets, performed }: FleetResult<unknown>, options: ReportOptions): ExitCode {
  const statuses = new Set(targets.map(({ status }) => status));
  if (!statuses.has('failed') && !statuses.has('not tried'))
    return exitCodeOfComparison(statuses.has('pending'), options);
  if (!performed) return exitCodes.error;
  const codes = new Set(targets.flatMap(({ error }) => (error ? exitCodeOfError(error) : [])));
  if (statuses.has('changed') || codes.has(exitCodes.partlyApplied)) return exitCodes.partlyApplied;
  return codes.has(exitCodes.refused) && codes.size === 1 ? exitCodes.refused : exitCodes.error;
}
