import { isDatabaseError } from '../../core/connection/database-error.ts';
import { hasTrait } from '../../core/operation/traits.ts';
import { describeFailedStep } from '../../executor/failure.ts';
import { checkInterruption } from '../../executor/interruption.ts';
import { runSteps } from '../../executor/run.ts';
import { Runner } from '../../executor/runner.ts';
import type { PlanStep } from '../../planner/plan.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { dialectOf, type SqlDialect } from '../../core/sql/dialect.ts';
import { mentionedNames } from '../../core/sql/names.ts';
import { groupBy } from '../../support/collections.ts';
import { RefusalError, TrueupError } from '../../support/errors.ts';
import { inventoryOf } from '../fingerprint.ts';
import { planSchema } from '../plan.ts';
import { withScratch, type ScratchDatabase } from '../../providers/scratch-database.ts';
import type { Attempt } from './rollback.ts';

/**
 * Tries the plan on an empty copy of the objects that it concerns, and refuses if the server rejects a step. Where no
 * faithful copy can be made, it finds nothing.
 */
export async function rehearse({ database, before, plan }: Attempt, signal: AbortSignal | undefined): Promise<void> {
  const dialect = dialectOf(before.server.provider);
  // Rows would fire triggers, and events would run, and either may write to another database.
  const steps = plan.steps
    .filter((step) => !hasTrait(step, 'writes-rows') && !concernsEvent(step))
    .map((step) => ({ ...step, checks: [] }));
  const statements = steps.flatMap(({ sql }) => sql);
  if (statements.length < 2 || steps.every(({ createsOnly }) => createsOnly)) return;
  const names = statements.flatMap((sql) => mentionedNames(sql, dialect));
  const home = before.database?.toLowerCase();
  if (names.some(({ parts }) => parts.length > 1 && parts[0]?.toLowerCase() === home)) return;

  const original = { ...before, schema: concerned(before.schema, statements, dialect), unmanaged: [] };
  const copy = database.provider.simplify(original);
  const work = async ({ scratch }: ScratchDatabase): Promise<RefusalError | undefined> => {
    await runSteps(scratch, (await planSchema(scratch, copy, {})).steps, { signal });
    if (titlesIn(await scratch.metaStore.update()) !== titlesIn(original)) return undefined;
    const runner = new Runner(scratch, { signal });
    try {
      await runner.attempt(() => runner.performAll(steps));
      return undefined;
    } catch (error) {
      if (!runner.current || !isPlansFault(error, before)) return undefined;
      const message = `The plan fails on an empty copy of the database. ${describeFailedStep(runner.current, steps, error)}`;
      const hint = [error.hint, 'Mend the spec. If only the copy is at fault, pass --no-rehearse.'];
      return new RefusalError('rehearsal-failed', message, { hint: hint.filter(Boolean).join(' '), cause: error });
    }
  };
  const refusal = await withScratch({ like: database.session }, work).catch((error: unknown) => {
    if (!(error instanceof TrueupError) || error.code === 'scratch-left-behind') throw error;
  });
  await checkInterruption(signal);
  if (refusal) throw refusal;
}

function titlesIn(catalog: Catalog): string {
  return inventoryOf(catalog, { grants: false })
    .map(([title]) => title)
    .join('\0');
}

function concernsEvent({ operations }: PlanStep): boolean {
  return operations
    .filter(({ type }) => type.endsWith('_SQL_OBJECT'))
    .flatMap((operation) => toEdits(operation))
    .some(({ subject }) => subject.kind === 'sqlObject' && subject.object.kind === 'event');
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
