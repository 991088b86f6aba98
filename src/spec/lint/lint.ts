import { subjectsOf, type Schema } from '../../core/schema/schema.ts';
import { type Problem, TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import type { Documents } from '../documents.ts';
import type { Finding } from '../meaning/finding.ts';
import { TableFinder } from '../meaning/table-finder.ts';
import type { Origins } from '../origins.ts';
import { isLintCode, lintCodes } from './codes.ts';
import { misspeltTarget } from './grants.ts';
import { needlessIndexes } from './indexes.ts';
import { foreignKeyTypes, noPrimaryKey, unindexedForeignKey } from './keys.ts';
import { longNames } from './long-names.ts';
import type { LintContext, TableRule } from './rule.ts';
import { floatMoney } from './types.ts';

export interface LintOptions extends Omit<LintContext, 'tables'> {
  readonly disabled: ReadonlySet<string>;
}

const TABLE_RULES: readonly TableRule[] = [
  noPrimaryKey,
  unindexedForeignKey,
  foreignKeyTypes,
  needlessIndexes,
  floatMoney,
];
const IGNORE_COMMENT = /(?:#|<!--)\s*trueup-ignore:?\s+([\w, -]+)/;

/** Warnings about a schema that would work, but not well. */
export function lint(schema: Schema, origins: Origins, { disabled, ...options }: LintOptions): Problem[] {
  const context = { ...options, tables: new TableFinder(schema.tables) };
  const problems: Problem[] = [];
  const report = (object: object, findings: Iterable<Finding>): void => {
    for (const finding of findings) {
      if (!disabled.has(finding.code)) problems.push(origins.problem(object, { ...finding, severity: 'warning' }));
    }
  };
  for (const table of schema.tables) for (const rule of TABLE_RULES) report(table, rule(table, context));
  const relations = new Set([...schema.tables, ...schema.views].map(({ name }) => name));
  for (const { kind, object } of subjectsOf(schema)) {
    report(object, kind === 'grant' ? misspeltTarget(object, relations) : longNames(object, options.provider));
  }
  return problems;
}

/** The codes as a set. Fails on one that is no lint's. */
export function disabledLints(codes: readonly string[]): ReadonlySet<string> {
  const unknown = codes.find((code) => !isLintCode(code));
  if (unknown === undefined) return new Set(codes);
  const known = Object.keys(lintCodes);
  throw new TrueupError('unknown-lint', `"${unknown}" is not a lint that can be switched off.`, {
    hint: didYouMean(unknown, known) ?? `The lints are ${known.join(', ')}.`,
  });
}

/** Without the lints that are switched off: everywhere, or by a `# trueup-ignore CODE` on their line or alone above it. */
export function withoutIgnored(
  problems: readonly Problem[],
  { texts }: Documents,
  disabled: ReadonlySet<string>,
): Problem[] {
  const files = new Map<string, readonly string[]>();
  const linesOf = (file: string): readonly string[] => {
    const text = texts.get(file) ?? '';
    const lines = files.get(file) ?? (text.includes('trueup-ignore') ? text.split(/\r\n?|\n/) : []);
    files.set(file, lines);
    return lines;
  };
  return problems.filter(({ code, position }) => {
    if (!isLintCode(code) || disabled.has(code) || !position) return !disabled.has(code);
    const lines = linesOf(position.file);
    const [above = '', own = ''] = [lines[position.line - 2], lines[position.line - 1]];
    const comments = /^\s*(?:#|<!--)/.test(above) ? [above, own] : [own];
    return !comments.some((line) => IGNORE_COMMENT.exec(line)?.[1]?.split(/[, ]+/).includes(code));
  });
}
