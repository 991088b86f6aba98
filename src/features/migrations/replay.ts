import { executeSteps } from '../../executor/pipeline.ts';
import { StepSettings } from '../../executor/step-settings.ts';
import type { PlanStep } from '../../planner/plan.ts';
import type { Loader, Verdict } from '../../providers/scratch.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { type ScriptStatement } from '../../core/sql/script.ts';
import { onScratch, screenSteps } from '../../providers/screen-steps.ts';
import { TrueupError } from '../../support/errors.ts';
import { type ScratchRequest, type ScratchDatabase, withScratch } from '../../providers/scratch-database.ts';
import { loadSqlFiles } from '../../spec/sql-files/load.ts';
import { type Migration, type MigrationFile, readMigrations } from './folder.ts';
import { readMigrationFile } from './steps.ts';

/** Gives `work` a scratch database that has had the migrations. */
export function afterMigrations<T>(
  migrations: readonly Migration[],
  request: ScratchRequest,
  work: (scratchDatabase: ScratchDatabase) => Promise<T>,
): Promise<T> {
  return withScratch(request, async (scratchDatabase) => {
    for (const { up } of migrations) await replay(scratchDatabase, up);
    return work(scratchDatabase);
  });
}

/** The state that a folder of migrations ends in. */
export async function catalogOfMigrations(folder: string, request: ScratchRequest): Promise<Catalog> {
  return afterMigrations(await readMigrations(folder), request, ({ scratch }) => scratch.metaStore.update());
}

/** Runs a file where no hazard matters and no history is kept. Whatever would reach outside is passed over. */
export async function replay(scratchDatabase: ScratchDatabase, file: MigrationFile): Promise<void> {
  const { execution, session } = scratchDatabase.scratch;
  // Its SQL must mean what it will when `migrate` runs it.
  const restore = await execution.prepare(session);
  await replayFile(scratchDatabase, file);
  await restore();
}

async function replayFile(scratchDatabase: ScratchDatabase, file: MigrationFile): Promise<void> {
  if (file.format === 'sql') {
    await loadSqlFiles(scratchDatabase.scratch, [{ name: file.path, text: file.text }], scratchDatabase);
    return;
  }
  const steps = readMigrationFile(file, scratchDatabase.scratch).steps.filter(
    ({ operations }) => !operations.some(({ type }) => /_(?:DB|USER)$/.test(type)),
  );
  await replaySteps(scratchDatabase, steps).catch((error: unknown) => {
    if (!(error instanceof TrueupError)) throw error;
    const message = `${file.path} fails on a database that is built from the migrations. ${error.message}`;
    throw new TrueupError(error.code, message, {
      hint: 'A migration may rely only on what those before it have made.',
      cause: error,
    });
  });
}

/** Steps that only define things go through the executor, as they will in earnest. Others go through the screen. */
async function replaySteps(scratchDatabase: ScratchDatabase, steps: readonly PlanStep[]): Promise<void> {
  const { scratch, signal } = scratchDatabase;
  const { loader, screened } = await screenSteps(scratchDatabase, steps);
  const direct: PlanStep[] = [];
  const settings = new StepSettings(scratch);
  const flush = (): Promise<void> => executeSteps(scratch, direct.splice(0), { skip: onScratch }, { signal });
  for (const { step, verdicts } of screened) {
    const written = step.operations.some(({ type }) => type === 'RUN_SQL');
    if (verdicts.every(([statement, verdict]) => isHarmless(statement, verdict, written))) {
      direct.push(step);
      continue;
    }
    await flush();
    await settings.prepareFor(step);
    for (const [statement, verdict] of verdicts) await runScreened(loader, statement, verdict, signal);
    await settings.release();
  }
  await flush();
}

/** What is skipped for no reason is merely of no use to a spec, as the INSERT of a table's rebuild is. */
function isHarmless({ head }: ScriptStatement, verdict: Verdict, written: boolean): boolean {
  if (verdict.role === 'skipped')
    return verdict.reason === undefined && (!written || /^(?:INSERT|UPDATE|DELETE)\b/.test(head));
  return verdict.role === 'definition' && verdict.sql === undefined && !verdict.optional;
}

async function runScreened(
  loader: Loader,
  statement: ScriptStatement,
  verdict: Verdict,
  signal: AbortSignal,
): Promise<void> {
  if (verdict.role === 'skipped') return;
  if (verdict.role === 'refused') {
    throw new TrueupError('statement-refused', `"${statement.head}" ${verdict.reason}.`, { hint: verdict.hint });
  }
  await loader.run(verdict.sql ?? statement.text, verdict.role, signal).catch((error: unknown) => {
    if (!verdict.optional) throw error;
  });
}
