import type { Plan, PlanStep } from '../planner/plan.ts';
import { shownStatement, type Disclosure } from '../planner/shown-plan.ts';
import { loadProvider } from './registry.ts';
import { dialectOf, type SqlDialect } from '../core/sql/dialect.ts';
import { tokenize } from '../core/sql/lexer.ts';
import type { ServerInfo } from '../support/engines.ts';
import { shortened } from '../support/words.ts';

export interface ScriptOptions extends Disclosure {
  /** Show where transactions begin and end, and each step's hazards. */
  readonly annotated?: boolean;
  /** Called for each step that cannot run, since its password is left out. */
  readonly onPasswordLeftOut?: () => void;
}

/** Steps as a script for the engine's own client. */
export async function sqlScript(
  steps: readonly PlanStep[],
  server: ServerInfo,
  options: ScriptOptions = {},
): Promise<string> {
  const provider = await loadProvider(server.provider);
  const dialect = dialectOf(server.provider);
  const marksTransactions = options.annotated === true && provider.execution.transactionalDdl;
  const target = provider.target(server);
  const preamble = target.preamble?.(steps.flatMap((step) => step.operations)) ?? [];
  const blocks = preamble.map((sql) => terminated(sql, dialect));
  let open = false;
  const setOpen = (wanted: boolean): void => {
    if (marksTransactions && open !== wanted) blocks.push(wanted ? 'BEGIN;' : 'COMMIT;');
    open = wanted;
  };
  for (const { sql, sqlWithoutValues = sql, hazards, transaction, operations } of steps) {
    if (operations.length === 0) continue;
    setOpen(transaction !== 'none');
    const notes = options.annotated ? hazards.map(({ kind, object, reason }) => `${kind}: ${object}: ${reason}`) : [];
    if (sql.length === 0) notes.push(`${operations[0]?.type} has no SQL of its own.`);
    const own = options.showValues ? sql : sqlWithoutValues;
    const whole = (preamble.length > 0 ? target.afterPreamble?.(operations) : undefined) ?? own;
    const statements = options.showPasswords ? whole : whole.map((statement) => shownStatement(statement, dialect));
    if (statements.some((statement, at) => statement !== whole[at])) options.onPasswordLeftOut?.();
    blocks.push([...notes.map(comment), ...statements.map((statement) => terminated(statement, dialect))].join('\n'));
    if (transaction === 'own') setOpen(false);
  }
  setOpen(false);
  return blocks.map((block) => `${block}\n`).join('\n');
}

/** The steps' SQL as a YAML comment, for whoever reviews their operations. */
export async function sqlComment(
  { steps, server }: Pick<Plan, 'steps' | 'server'>,
  notes: readonly string[] = [],
): Promise<string> {
  const script = await sqlScript(steps, server, { annotated: true });
  const lines = [...notes, 'The operations below run this SQL:', '', ...script.trimEnd().split(/\r\n?|\n/)];
  return lines.map((line) => `# ${line.replace(/[\p{Cc}\u2028\u2029\ufffe\uffff]/gu, ' ')}`.trimEnd()).join('\n');
}

/** A name may hold a line break, which would end the comment. */
function comment(text: string): string {
  return `-- ${shortened(text, 500)}`;
}

function terminated(sql: string, dialect: SqlDialect): string {
  const lastLine = sql.slice(sql.lastIndexOf('\n') + 1);
  const mayEndInComment = /--|#/.test(lastLine) && tokenize(sql, dialect).at(-1)?.end !== sql.length;
  const body = mayEndInComment ? `${sql}\n` : sql;
  const compound = sql.includes(';') && tokenize(sql, dialect).some((token) => token.keyword === ';');
  if (!compound || dialect.clientCommands !== 'delimiter') return `${body};`;
  let delimiter = '//';
  while (sql.includes(delimiter)) delimiter += '/';
  return `DELIMITER ${delimiter}\n${body} ${delimiter}\nDELIMITER ;`;
}
