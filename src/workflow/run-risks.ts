import { fold } from '../documents/operations/fold.ts';
import { modifiersOf } from '../operation/modifiers.ts';
import type { Hazard, HazardKind } from '../planner/hazard.ts';
import { distinct } from '../planner/merge.ts';
import type { Plan, PlanStep } from '../planner/plan.ts';
import { makePlan } from '../planner/planner.ts';
import type { Catalog } from '../schema/catalog.ts';
import { nameKey, nameLabel, type QualifiedName } from '../schema/common.ts';
import type { Edit } from '../schema/edit.ts';
import { toEdits } from '../schema/operations/to-edit.ts';
import { emptySchema } from '../schema/schema.ts';
import { referencedTable, type Table } from '../schema/table.ts';
import { indexBy } from '../support/collections.ts';
import { TrueupError } from '../support/errors.ts';
import type { Database } from './database.ts';

const costs = new Set<HazardKind>(['blocks-reads', 'blocks-writes', 'rewrites-table', 'scans-table']);

/**
 * Adds to operations as written what a plan would know of them: what each costs a table that is there already, and,
 * where a column's type changes, the checks for values that would be cut or rounded.
 */
export async function withRisks(database: Database, steps: readonly PlanStep[]): Promise<PlanStep[]> {
  const { provider } = database.target.server;
  const edited = steps.map((step) => ({
    step,
    // A stored step has been through the planner.
    edits: step.stored ? [] : step.operations.flatMap((operation) => toEdits(operation, provider)),
  }));
  const changesTables = ({ edits }: (typeof edited)[number]): boolean =>
    edits.some(({ action, subject }) => 'table' in subject || (subject.kind === 'table' && action !== 'create'));
  if (!edited.some(changesTables)) return [...steps];
  const assessor = new Assessor(database, await database.metaStore.update());
  const assessed: PlanStep[] = [];
  for (const { step, edits } of edited) assessed.push(await assessor.assess(step, edits));
  return assessed;
}

/** Follows the tables that were there at the start through the operations, one step at a time. */
class Assessor {
  readonly #database: Database;
  readonly #catalog: Catalog;
  readonly #tables: Map<string, Table>;

  constructor(database: Database, catalog: Catalog) {
    this.#database = database;
    this.#catalog = catalog;
    this.#tables = indexBy(catalog.schema.tables, nameKey);
  }

  async assess(step: PlanStep, edits: readonly Edit[]): Promise<PlanStep> {
    const [first] = edits;
    const table = first && this.#find('table' in first.subject ? first.subject.table : ownName(first));
    if (!first || !table) return step;
    if (first.subject.kind === 'table' && first.action !== 'alter') {
      if (first.action !== 'create') this.#tables.delete(nameKey(table));
      if (first.action === 'rename') this.#remember({ ...table, name: first.newName });
      return step;
    }
    const plan = await this.#planOf(step, edits, table).catch((error: unknown) => {
      if (!(error instanceof TrueupError)) throw error;
    });
    const retyped = edits.filter(changesType).map(({ subject }) => `${nameLabel(table)}.${subject.object.name}`);
    if (!plan) {
      const reason = 'changes its type, and the values could not be checked';
      return {
        ...step,
        hazards: [...step.hazards, ...retyped.map((object): Hazard => ({ kind: 'data-loss', object, reason }))],
      };
    }
    const known = plan.hazards.filter(
      ({ kind }) => costs.has(kind) && !(kind.startsWith('blocks') && asksNotToBlock(step)),
    );
    const checks = retyped.length > 0 ? plan.steps.flatMap((planned) => planned.checks) : [];
    return {
      ...step,
      hazards: distinct([...step.hazards, ...known]),
      checks: checks.map((check) => ({ ...check, at: 'step', optional: true })),
    };
  }

  /** The plan that would make the same change, in a database of just this table and its parents. */
  async #planOf({ operations }: PlanStep, edits: readonly Edit[], table: Table): Promise<Plan | undefined> {
    const { provider, target } = this.#database;
    const keys = [
      ...table.foreignKeys,
      ...edits.flatMap(({ subject }) => (subject.kind === 'foreignKey' ? subject.object : [])),
    ];
    const tables = new Set([table, ...keys.flatMap((key) => this.#find(referencedTable(key)) ?? [])]);
    const { schemas, enums, domains, types } = this.#catalog.schema;
    const schema = { ...emptySchema, schemas, enums, domains, types, tables: [...tables] };
    const catalog = { ...this.#catalog, schema, dependencies: [], unmanaged: [] };
    const { schema: desired, problems } = fold(operations, target, schema);
    if (problems.length > 0) return undefined;
    const plan = await makePlan({ desired, catalog, planning: provider.planning, target });
    const changed = provider.planning.resolve(desired, catalog).tables.find((one) => nameKey(one) === nameKey(table));
    if (changed)
      this.#remember({
        ...changed,
        columns: changed.columns.map((column) => ({ ...column, renamedFrom: undefined, using: undefined })),
      });
    return plan;
  }

  #find(name: QualifiedName | undefined): Table | undefined {
    if (!name) return undefined;
    return this.#tables.get(nameKey(name.schema === this.#catalog.defaultSchema ? { name: name.name } : name));
  }

  #remember(table: Table): void {
    this.#tables.set(nameKey(table), table);
  }
}

function ownName({ subject }: Edit): QualifiedName | undefined {
  return subject.kind === 'table' ? subject.object : undefined;
}

function changesType(edit: Edit): boolean {
  const { subject } = edit;
  return (
    edit.action === 'alter' &&
    subject.kind === 'column' &&
    edit.attributes.includes('type') &&
    subject.object.using === undefined
  );
}

function asksNotToBlock({ operations }: PlanStep): boolean {
  return operations
    .map(modifiersOf)
    .some(({ concurrently, notValid, usingIndex, lock, algorithm }) =>
      [concurrently, notValid, usingIndex, lock === 'NONE', algorithm === 'INSTANT'].some(Boolean),
    );
}
