import { groupBy } from '../support/collections.ts';
import { DocumentError, type Problem, problemOf, TrueupError } from '../support/errors.ts';
import { limits } from './limits.ts';

export function isError({ severity }: Problem): boolean {
  return severity === 'error';
}

/** The problems that an expected failure stands for. Anything else is thrown on. */
export function problemsOf(error: unknown): readonly Problem[] {
  if (error instanceof DocumentError) return error.problems;
  if (!(error instanceof TrueupError)) throw error;
  return [problemOf(error)];
}

/** By file and line, without the repeats that an alias causes, and no more for one file than anyone would read. */
export function arrange(problems: readonly Problem[], files: readonly string[]): Problem[] {
  const rank = new Map<string | undefined, number>(files.map((file, index) => [file, index]));
  const groups = [...groupBy(problems, ({ position }) => position?.file)];
  groups.sort(([a], [b]) => (rank.get(a) ?? -1) - (rank.get(b) ?? -1));
  return groups.flatMap(([file, group]) => {
    const keyOf = ({ position, code, message, path }: Problem): string =>
      `${position ? `${position.line}:${position.column}` : path} ${code} ${message}`;
    const distinct = [...groupBy(group, keyOf).values()].flatMap((same) => same.slice(0, 1));
    distinct.sort(byPosition);
    if (distinct.length <= limits.problems) return distinct;
    const errors = distinct.filter(isError);
    const kept = [...errors, ...distinct.filter((problem) => !isError(problem))].slice(0, limits.problems);
    const message = `${file ?? 'the spec'} has more than ${limits.problems} problems; the rest are not shown`;
    return [...kept.sort(byPosition), { code: 'too-many-problems', severity: 'warning', message, file } as const];
  });
}

function byPosition({ position: a }: Problem, { position: b }: Problem): number {
  return a && b ? a.line - b.line || a.column - b.column : 0;
}
