import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { Plan } from '../../planner/plan.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import { readTable } from '../../core/schema/operations/tables.ts';
import type { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { Table } from '../../core/schema/table.ts';
import { RefusalError } from '../../support/errors.ts';
import { listed } from '../../support/words.ts';

/** By table, one line for each part that it had when the migration was written. */
export type ExpectedParts = Readonly<Record<string, string>>;

/** Such an operation makes its table anew from a whole definition, and keeps nothing that the definition lacks. */
function rebuilds({ type, spec }: ServerOperation): boolean {
  return type !== 'CREATE_TABLE' && spec.stored.has('TABLE_CONSTRAINTS_S');
}

function partsOf(table: Table, { sqlObjects }: Schema): string[] {
  const attached = sqlObjects.filter((object) => object.table === table.name && object.schema === table.schema);
  return [
    ...table.columns.map(({ name }) => `column ${JSON.stringify(name)}`),
    ...table.indexes.map(({ name }) => `index ${JSON.stringify(name)}`),
    ...attached.map(({ kind, name }) => `${kind} ${JSON.stringify(name)}`),
  ];
}

/** The parts, before the plan, of the tables that it rebuilds. */
export function partsOfRebuiltTables({ steps }: Plan, before: Schema, renames: Renames): ExpectedParts {
  const rebuilt = new Set(
    steps.flatMap(({ operations }) => operations.filter(rebuilds)).map((one) => nameKey(readTable(one))),
  );
  const tables = before.tables.filter((table) =>
    rebuilt.has(nameKey({ schema: table.schema, name: renames.newName(table) })),
  );
  return Object.fromEntries(tables.map((table) => [nameLabel(table), partsOf(table, before).join('\n')]));
}

/** A database may have gained a column by hand, which no migration knows of and a rebuild would lose. */
export function refuseUnexpectedParts(expected: ExpectedParts, live: Schema): void {
  const findings = live.tables.flatMap((table) => {
    const label = nameLabel(table);
    if (!Object.hasOwn(expected, label)) return [];
    const known = new Set(expected[label]?.split('\n'));
    const extra = partsOf(table, live).filter((part) => !known.has(part));
    return extra.length > 0 ? `Rebuilding ${label} would lose ${listed(extra)}, which no migration made.` : [];
  });
  if (findings.length === 0) return;
  throw new RefusalError('schema-drift', findings.join('\n'), {
    hint: 'Drop them from this database, or add them in an earlier migration and write this one again.',
  });
}
