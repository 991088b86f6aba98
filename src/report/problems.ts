import { isAbsolute, relative, sep } from 'node:path';
import { describeProblem, type Problem } from '../support/errors.ts';
import { counted, listed } from '../support/words.ts';
import type { Validation } from '../features/validate.ts';
import { plainStyle, printable, type Style } from './style.ts';

export function problemsAsText({ files, unchecked, problems }: Validation, { colors }: Style = plainStyle): string {
  const entries = problems.map((problem) => {
    const paint = problem.severity === 'error' ? colors.red : colors.yellow;
    const [first = '', ...rest] = describeProblem(visible(problem)).split('\n');
    const head = first.replace(`${problem.severity}  `, () => `${paint(problem.severity)}  `);
    return [`${head}  ${colors.dim(`[${problem.code}]`)}`, ...rest].join('\n');
  });
  const { errors, warnings } = tally(problems);
  const found = [errors > 0 && counted(errors, 'error'), warnings > 0 && counted(warnings, 'warning')];
  const checked = counted(files.length, 'file');
  const summary = [`Checked ${checked}: ${listed(found.filter((part) => part !== false)) || 'no problems'}.`];
  if (unchecked.length > 0)
    summary.push(
      `In ${counted(unchecked.length, 'SQL file')}, only quotes and parentheses: plan has a server judge the rest.`,
    );
  return `${[...entries, ...(entries.length > 0 ? [''] : []), ...summary].join('\n')}\n`;
}

export function problemsAsJson({ files, unchecked, problems }: Validation): string {
  const counts = tally(problems);
  const entries = problems.map(({ code, severity, message, position, path, hint }) => {
    return { code, severity, message, ...position, path, hint };
  });
  return `${JSON.stringify({ version: 1, valid: counts.errors === 0, ...counts, files, unchecked, problems: entries }, null, 2)}\n`;
}

/** Workflow commands, which GitHub Actions shows beside the lines that they are about. */
export function problemsAsGithub({ problems }: Validation, root: string): string {
  const data = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
  const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);
  const lines = problems.map((problem) => {
    const { severity, code, position: at, file = at?.file } = problem;
    const line = at ? `line=${at.line},col=${at.column},` : '';
    const place = file === undefined ? '' : `file=${property(pathFrom(root, file) ?? file)},${line}`;
    return `::${severity} ${place}title=${property(code)}::${data(fullMessage(problem))}\n`;
  });
  return lines.join('');
}

export function fullMessage({ message, path, hint }: Problem): string {
  return `${message}${path ? ` in ${path}` : ''}${hint ? `\n${hint}` : ''}`;
}

/** With `/`, as repositories name their files. Undefined for a file outside `root`. */
export function pathFrom(root: string, file: string): string | undefined {
  const path = relative(root, file);
  return isAbsolute(path) || path.split(sep)[0] === '..' ? undefined : path.replaceAll(sep, '/');
}

function tally(problems: readonly Problem[]): { errors: number; warnings: number } {
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  return { errors, warnings: problems.length - errors };
}

/** A name may hold a line break or a terminal's escape code, which must not act. */
function visible(problem: Problem): Problem {
  const show = (text: string): string => printable(text.replaceAll('\n', '\\n').replaceAll('\t', '\\x09'));
  const { message, path, hint } = problem;
  return { ...problem, message: show(message), path: path && show(path), hint: hint && show(hint) };
}
