import { pathToFileURL } from 'node:url';
import { isLintCode, lintCodes } from '../spec/lint/codes.ts';
import type { Position, Problem } from '../support/errors.ts';
import type { Validation } from '../features/validate.ts';
import { fullMessage, pathFrom } from './problems.ts';

/** SARIF 2.1.0, for code scanning. Files are named from `root`, the top of the repository. */
export function problemsAsSarif({ problems, files }: Validation, root: string, version: string): string {
  const codes = [...new Set(problems.map(({ code }) => code))];
  const rules = codes.map((id) => ({
    id,
    shortDescription: { text: isLintCode(id) ? lintCodes[id] : id.replaceAll('-', ' ') },
  }));
  const results = problems.map((problem) => ({
    ruleId: problem.code,
    ruleIndex: codes.indexOf(problem.code),
    level: problem.severity,
    message: { text: asPlainText(fullMessage(problem)) },
    locations: [{ physicalLocation: physicalLocation(placeOf(problem, files), root) }],
  }));
  const run = { tool: { driver: { name: 'trueup', version, rules } }, columnKind: 'utf16CodeUnits', results };
  return `${JSON.stringify({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] }, null, 2)}\n`;
}

/** Code scanning rejects a result with no location, so a problem of a whole file or spec is put at its start. */
function placeOf({ position, file }: Problem, files: readonly string[]): Position {
  return position ?? { file: file ?? files[0] ?? '.', line: 1, column: 1 };
}

function physicalLocation({ file, line, column }: Position, root: string): object {
  const segments = pathFrom(root, file)?.split('/');
  const uri = segments ? segments.map(encodeURIComponent).join('/') : pathToFileURL(file).href;
  return { artifactLocation: { uri }, region: { startLine: line, startColumn: column } };
}

/** Even in plain text, SARIF reads `{0}` as a placeholder and `[text](target)` as a link. */
function asPlainText(text: string): string {
  const escaped = text.replace(/[{}]/g, '$&$&');
  return escaped.includes('](') ? escaped.replace(/[\\[\]]/g, '\\$&') : escaped;
}
