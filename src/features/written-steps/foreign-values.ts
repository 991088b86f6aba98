import type { Column } from '../../core/schema/table.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { tokenize } from '../../core/sql/lexer.ts';
import { findTable } from '../../planner/future-rows.ts';
import { identifyWritten, type Store } from '../../planner/sql-effects/effect.ts';
import type { DataCheck } from '../../planner/step.ts';
import type { Database } from '../../providers/database.ts';
import { catalogIfReadable } from './assessor.ts';
import { exists, type Waiver } from './writes.ts';

function valueOf({ table, column }: Store): string {
  return `${table.sql}.${column?.sql}`;
}

/** SQL that is true of a value that a new column got by being added. Undefined if rows may each have got another. */
export async function initialValueTest(database: Database, store: Store): Promise<string | undefined> {
  const { provider, target } = database;
  const catalog = await catalogIfReadable(database);
  if (!catalog) return undefined;
  const { schema, defaultSchema } = catalog;
  const { name, schema: home } = identifyWritten('table', store.table);
  const table = findTable(schema, { schema: home === defaultSchema ? undefined : home, name });
  const wanted = store.column?.parts.at(-1)?.toLowerCase();
  const column = table?.columns.find((one) => one.name.toLowerCase() === wanted);
  if (!table || !column || isSetByServer(column)) return undefined;
  if (schema.domains.some((domain) => domain.default && column.type.includes(domain.name))) return undefined;
  const rules = provider.rows.column(column, table, schema);
  if (!column.default && !column.notNull) return '1 = 0';
  // Where a required column needs no default, the rows get a zero or an empty string.
  const given = column.default ?? { literal: rules.isText ? '' : '0' };
  const initial = 'sql' in given ? given.sql : rules.literal(given.literal);
  if (initial === undefined) return undefined;
  const [first, ...rest] = tokenize(initial, dialectOf(target.server.provider)).filter(
    ({ text }) => !/^[-+(]$/.test(text),
  );
  const isLiteral =
    first?.kind === 'string' || first?.kind === 'number' || /^(?:TRUE|FALSE|NULL)$/.test(first?.keyword ?? '');
  const isCast = rest.every(({ text }) => text === ')') || rest[0]?.text === '::';
  return isLiteral && isCast ? rules.same(valueOf(store), initial) : undefined;
}

function isSetByServer({ autoIncrement, generated, mysql }: Column): boolean {
  return Boolean(autoIncrement ?? generated ?? mysql?.onUpdate);
}

/** Finds what others have written where the run is about to. `isInitial` is true of values that do not count. */
export async function noForeignValues(
  { session, provider }: Database,
  waiver: Waiver,
  isInitial: string,
): Promise<DataCheck[]> {
  const { table, hazard, basis } = waiver;
  if (!(await exists(session, table.sql))) return [];
  const value = valueOf(waiver);
  const where = basis === 'new-table' ? '1 = 1' : `${value} IS NOT NULL AND NOT COALESCE(${isInitial}, 1 = 0)`;
  return [
    {
      code: 'hazard-not-allowed',
      refusal: `The statement would now have the hazard ${hazard.kind} on ${hazard.object}`,
      finding: ['were written meanwhile', 'was written meanwhile'],
      remedy: `To let those values go, pass --allow ${hazard.kind}. To keep them, have the statement leave them out.`,
      from: `(SELECT 1 AS found FROM ${table.sql} WHERE ${where} ${provider.rows.latest ?? ''}) AS trueup_written`,
      where: '1 = 1',
      keys: [],
      at: 'step',
      // If the column is not there, the statement fails too.
      optional: true,
    },
  ];
}
