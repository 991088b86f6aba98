import { isDatabaseError } from '../../core/connection/database-error.ts';
import { arrange, isError } from '../problems.ts';
import { loadScratch } from '../../providers/registry.ts';
import type { Loader, LoaderOptions, Verdict } from '../../providers/scratch.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { Script, type ScriptFile, type ScriptStatement } from '../../core/sql/script.ts';
import { DocumentError, type Problem } from '../../support/errors.ts';
import { shortened } from '../../support/words.ts';
import type { Database } from '../../providers/database.ts';
import { ScriptRun, type Job } from './script-run.ts';
import { positionOf, unclosedQuotes } from './syntax-problems.ts';

export interface Loaded {
  readonly warnings: readonly Problem[];
  /** The first words of each statement that was run. */
  readonly heads: readonly string[];
}

export interface LoadSqlOptions extends LoaderOptions {
  readonly signal: AbortSignal;
}

const mostFailures = 5;

/** Builds what the files describe in a scratch database. If any statement is refused, none is run. */
export async function loadSqlFiles(
  scratch: Database,
  files: readonly ScriptFile[],
  options: LoadSqlOptions,
): Promise<Loaded> {
  const { session } = scratch;
  const engine = await loadScratch(session.server.provider);
  const dialect = dialectOf(session.server.provider);
  const script = new Script(files, dialect, ({ text }) => ({
    ...dialect,
    backslashEscapes:
      (options.asClient ? engine.readsBackslashes?.(session, text) : undefined) ?? dialect.backslashEscapes,
  }));
  const loader = await engine.loader(session, script, options);
  const problems = unclosedQuotes(script.statements);
  const fileNames = files.map(({ name }) => name);
  const refuseErrors = (): void => {
    if (problems.some(isError)) throw new DocumentError(arrange(problems.filter(isError), fileNames));
  };

  const jobs = screen(script, loader, problems);
  refuseErrors();
  const failed = await new ScriptRun(loader, options.signal).run(jobs);
  // Most failures follow from the first few.
  const fatal = failed.filter(({ optional }) => !optional).slice(0, mostFailures);
  problems.push(...fatal.map(describeFailure));
  refuseErrors();
  problems.push(...new Map(failed.map((job) => [job.error?.message, describeFailure(job)])).values());
  return { warnings: problems, heads: jobs.map(({ statement }) => statement.head) };
}

function screen(script: Script, loader: Loader, problems: Problem[]): Job[] {
  const jobs: Job[] = [];
  let setting: Job | undefined;
  for (const statement of script.statements) {
    const verdict = loader.judge(statement);
    if (verdict.role === 'refused' || verdict.role === 'skipped') {
      if (verdict.reason !== undefined) problems.push(describeVerdict(statement, verdict));
      continue;
    }
    if (setting?.statement.file !== statement.file) setting = undefined;
    const job = {
      statement,
      role: verdict.role,
      sql: verdict.sql ?? statement.text,
      optional: verdict.optional ?? false,
      setting,
    };
    if (verdict.role === 'setting') setting = job;
    else jobs.push(job);
  }
  // Rows matter only if some code can read them.
  const lastCode = jobs.findLastIndex(({ role }) => role === 'code');
  return jobs.filter(({ role }, index) => role !== 'data' || index < lastCode);
}

/** For a statement that is not run. */
function describeVerdict(
  statement: ScriptStatement,
  verdict: Extract<Verdict, { role: 'refused' | 'skipped' }>,
): Problem {
  const [message, position] = [`${titleOf(statement)} ${verdict.reason}`, positionOf(statement)];
  if (verdict.role === 'skipped')
    return { code: 'statement-skipped', severity: 'warning', message: `${message}, so it is not run`, position };
  const hint = noBreakSpaceHint(statement) ?? verdict.hint;
  return { code: 'statement-refused', severity: 'error', message, position, hint };
}

function describeFailure({ statement, sql, error, optional }: Job): Problem {
  const offset = isDatabaseError(error) && sql === statement.text ? error.offset : undefined;
  return {
    code: 'statement-failed',
    severity: optional ? 'warning' : 'error',
    message: `${titleOf(statement)} ${optional ? 'failed, and is left out' : 'failed'}: ${error?.message ?? ''}`,
    position: positionOf(statement, offset),
    hint: error?.hint,
  };
}

/** Only words are shown, since a statement that is not run may hold a password. */
function titleOf({ kind, text, tokens }: ScriptStatement): string {
  if (kind === 'command') return `"${text.split(/\s/)[0]}"`;
  const literal = tokens.slice(0, 6).findIndex((token) => token.kind === 'string' || token.keyword === '(');
  const shown = tokens.slice(0, literal < 0 ? 6 : Math.max(literal, 1));
  return `"${shortened(text.slice(shown[0]?.start, shown.at(-1)?.end), 60)}${shown.length < tokens.length ? ' ...' : ''}"`;
}

function noBreakSpaceHint({ head }: ScriptStatement): string | undefined {
  if (!head.includes('\u00a0')) return undefined;
  return 'It holds a no-break space, as text pasted from a web page may. Type an ordinary one.';
}
