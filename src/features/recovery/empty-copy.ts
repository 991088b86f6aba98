import { isDatabaseError } from '../../core/connection/database-error.ts';
import { hasTrait } from '../../core/operation/traits.ts';
import { describeFailure } from '../../executor/failure.ts';
import { checkInterruption } from '../../executor/interruption.ts';
import type { Failure } from '../../executor/job.ts';
import { executeSteps } from '../../executor/pipeline.ts';
import type { PlanStep } from '../../planner/plan.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { dialectOf, type SqlDialect } from '../../core/sql/dialect.ts';
import { mentionedNames } from '../../core/sql/names.ts';
import { programEdits } from '../../planner/program-edits.ts';
import type { Database } from '../../providers/database.ts';
import { onScratch, screenSteps, type ScreenedStep } from '../../providers/screen-steps.ts';
import { groupBy } from '../../support/collections.ts';
import { RefusalError, TrueupError } from '../../support/errors.ts';
import { sentences } from '../../support/words.ts';
import { inventoryOf } from '../fingerprint.ts';
import { planSchema } from '../plan.ts';
import { withScratch, type ScratchDatabase } from '../../providers/scratch-database.ts';

/**
 * Tries the plan on an empty copy of the objects that it concerns, and refuses if the server rejects a step. Where no
 * faithful copy can be made, it finds nothing.
 */
export async function tryOnEmptyCopy(
  database: Database,
  before: Catalog,
  planned: readonly PlanStep[],
  signal: AbortSignal | undefined,
): Promise<void> {
  const dialect = dialectOf(before.server.provider);
  // Rows would fire triggers, and events would run, and either may write to another database.
  const steps = planned.filter((step) => !hasTrait(step, 'writes-rows') && !concernsEvent(step));
  const statements = steps.flatMap(({ sql }) => sql);
  if (statements.length < 2 || steps.every(({ createsOnly }) => createsOnly)) return;
  const names = statements.flatMap((sql) => mentionedNames(sql, dialect));
  const home = before.database?.toLowerCase();
  if (names.some(({ parts }) => parts.length > 1 && parts[0]?.toLowerCase() === home)) return;

  const original = { ...before, schema: concerned(before.schema, statements, dialect), unmanaged: [] };
  const copy = database.provider.simplify(original);
  let refusal: RefusalError | undefined;
  const failed = async (failure: Failure): Promise<void> => {
    const { error, step } = failure;
    if (!step || !isPlansFault(error, before)) return;
    const message = `The plan fails on an empty copy of the database. ${describeFailure({ step, steps: planned }, error)}`;
    const hint = sentences(error.hint, 'Mend the cause. If only the copy is at fault, pass --no-rehearse.');
    refusal = new RefusalError('rehearsal-failed', message, { hint, cause: error });
  };
  const work = async (scratchDatabase: ScratchDatabase): Promise<void> => {
    const { scratch } = scratchDatabase;
    await executeSteps(scratch, (await planSchema(scratch, copy, {})).steps, { skip: onScratch }, { signal });
    if (titlesIn(await scratch.metaStore.update()) !== titlesIn(original)) return;
    const confined = await confinedSteps(scratchDatabase, steps);
    await executeSteps(scratch, confined, { skip: onScratch, hooks: [{ failed }] }, { signal });
  };
  await withScratch({ like: database.session }, work).catch((error: unknown) => {
    if (!(error instanceof TrueupError) || error.code === 'scratch-left-behind') throw error;
  });
  await checkInterruption(signal);
  if (refusal) throw refusal;
}

/** A document may hold anything, so its steps are tried only as far as the first that is more than a definition. */
async function confinedSteps(scratch: ScratchDatabase, steps: readonly PlanStep[]): Promise<readonly PlanStep[]> {
  if (steps.every(({ effects }) => effects === undefined)) return steps;
  const { screened } = await screenSteps(scratch, steps);
  const staysInside = ({ step, verdicts }: ScreenedStep): boolean =>
    verdicts.length > 0 &&
    verdicts.every(([{ text }, verdict]) => {
      // A planner's step may lock and fill its table, which is harmless where that is empty.
      if (verdict.role === 'skipped') return step.stored && verdict.reason === undefined;
      const roles = step.stored ? ['definition', 'setting', 'data'] : ['definition', 'setting'];
      return verdict.role !== 'refused' && roles.includes(verdict.role) && (verdict.sql ?? text) === text;
    });
  const working = screened.filter(({ step }) => step.operations.length > 0);
  const end = working.findIndex((one) => !staysInside(one));
  return working.slice(0, end < 0 ? undefined : end).map(({ step }) => step);
}

function titlesIn(catalog: Catalog): string {
  return inventoryOf(catalog, { grants: false })
    .map(([title]) => title)
    .join('\0');
}

function concernsEvent(step: PlanStep): boolean {
  return programEdits(step).some(({ object }) => object.kind === 'event');
}

/** The copy has neither the account's rights nor the objects that trueup does not manage. */
function isPlansFault(error: unknown, { unmanaged }: Catalog): error is TrueupError {
  if (unmanaged.length > 0) return isDatabaseError(error, 'syntax-error');
  return isDatabaseError(error, 'syntax-error', 'unknown-object', 'duplicate-object', 'invalid-data', 'database-error');
}

/** What the statements name, what that needs in turn, and the tables that refer to those named. */
function concerned(schema: Schema, statements: readonly string[], dialect: SqlDialect): Schema {
  const namesIn = (sql: string): string[] =>
    mentionedNames(sql, dialect).flatMap(({ parts }) => parts.map((part) => part.toLowerCase()));
  const named = new Set(statements.flatMap(namesIn));
  const neighbours = schema.tables.flatMap(({ name, foreignKeys }) => {
    const parents = foreignKeys.map(({ references }) => references.table.toLowerCase());
    if (named.has(name.toLowerCase())) return parents;
    return parents.some((parent) => named.has(parent)) ? name.toLowerCase() : [];
  });
  const programs = schema.sqlObjects.filter(({ kind }) => kind !== 'event');
  const texts = groupBy(
    [
      ...[...schema.views, ...programs].map(({ name, sql }) => ({ name, sql })),
      ...programs.flatMap(({ table, name }) => (table === undefined ? [] : { name: table, sql: '', needs: name })),
      ...schema.tables.flatMap(({ name, columns }) =>
        columns.flatMap((column) =>
          column.default && 'sql' in column.default ? { name, sql: column.default.sql } : [],
        ),
      ),
    ] as { name: string; sql: string; needs?: string }[],
    ({ name }) => name.toLowerCase(),
  );
  const wanted = new Set([...named, ...neighbours]);
  // A set's iterator also visits what is added on the way.
  for (const name of wanted) {
    for (const { sql, needs } of texts.get(name) ?? []) {
      for (const other of needs === undefined ? namesIn(sql) : [needs.toLowerCase()]) wanted.add(other);
    }
  }
  const isWanted = ({ name }: { readonly name: string }): boolean => wanted.has(name.toLowerCase());
  return {
    ...schema,
    tables: schema.tables.filter(isWanted).map((table) => ({
      ...table,
      foreignKeys: table.foreignKeys.filter(
        ({ references }) => references.schema ?? isWanted({ name: references.table }),
      ),
    })),
    views: schema.views.filter(isWanted),
    sequences: schema.sequences.filter(isWanted),
    sqlObjects: programs.filter(isWanted),
  };
}
