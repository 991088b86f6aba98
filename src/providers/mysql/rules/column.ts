import type { Modifiers } from '../../../core/operation/modifiers.ts';
import { findTable } from '../../../planner/future-rows.ts';
import type { Edit, SubjectOf } from '../../../core/schema/edit.ts';
import type { Column } from '../../../core/schema/table.ts';
import { columnChecks } from '../checks/columns.ts';
import { noOutsideKeys } from '../checks/foreign-keys.ts';
import { defaultOf, isComputed, isVirtual, statedColumn } from '../model/columns.ts';
import { helperPrefix } from '../model/details.ts';
import { fillsOf } from '../model/fills.ts';
import { dropHazards } from '../hazards.ts';
import { allIndexes } from '../model/indexes.ts';
import { ids, type ColumnNode, type Context, type DifferenceOf, type Part, type RuleOf } from '../nodes.ts';
import { namesIn, usesAny } from '../syntax.ts';
import { clauseStep, dropAndCreate, isTableKept, unmanagedObstacles } from './steps.ts';
import { historyGuards } from './versioning.ts';

const attributeOf = new Map(
  Object.entries({
    charset: 'mysql.charset',
    onUpdate: 'mysql.onUpdate',
    invisible: 'mysql.invisible',
    srid: 'mysql.srid',
    unversioned: 'mysql.unversioned',
    stored: 'generated',
  }),
);

export const columnRule: RuleOf<ColumnNode> = {
  create({ identity, definition }, context) {
    const { table, part } = definition;
    if (!isTableKept(table, context)) return [];
    const history = historyGuards(table.name, undefined, part, context);
    return [
      clauseStep(table.name, identity, context, {
        edits: [{ action: 'create', subject: columnSubject(definition, context) }],
        modifiers: placeOf(definition, context),
        checks: columnChecks(table, part, undefined, context),
        obstacles: history.obstacles,
      }),
    ];
  },

  drop({ identity, definition }, context) {
    const { table, part } = definition;
    if (!isTableKept(table, context)) return [];
    const history = historyGuards(table.name, part, undefined, context);
    return [
      clauseStep(table.name, identity, context, {
        edits: [{ action: 'drop', subject: columnSubject(definition, context) }],
        // What an interrupted apply left in a helper column is only a copy.
        hazards: part.name.startsWith(helperPrefix) ? [] : dropHazards('column', identity, 'its values'),
        checks: [...noOutsideKeys(table, part.name, context), ...history.checks],
        obstacles: history.obstacles,
      }),
    ];
  },

  replaces: () => false,

  alter(difference, context) {
    const { from, to, changed } = difference;
    const { table, part } = to.definition;
    const subject = columnSubject(to.definition, context);
    // A fill writes every row, as a new type does.
    const facts = changed.flatMap((fact) => (fact === 'using' ? 'type' : fact === 'backfill' ? [] : fact));
    const attributes = [...new Set(facts.map((fact) => attributeOf.get(fact) ?? fact))];
    const remade = isRecreated(difference);
    const history = historyGuards(table.name, from.definition.part, part, context);
    const edits: Edit[] = remade ? dropAndCreate(subject) : [{ action: 'alter', subject, attributes }];
    return [
      clauseStep(table.name, to.identity, context, {
        edits,
        modifiers: remade ? placeOf(to.definition, context) : afterInputs(to.definition, part.name, context),
        checks: [
          ...columnChecks(table, part, from.definition.part, context),
          ...history.checks,
          ...(isReshaped(difference) ? noOutsideKeys(from.definition.table, part.name, context) : []),
        ],
        obstacles: [...unmanagedObstacles('column', table.name, part.name, context), ...history.obstacles],
      }),
    ];
  },

  /** The server changes no column under a foreign key, and drops from indexes and checks a column that is swapped. */
  disturbs(difference, context) {
    const { from, to, changed } = difference;
    const { table, part } = to.definition;
    const swapped = isRecreated(difference) || fillsOf(table.name, context).get(part.name)?.swaps === true;
    const tightened = changed.includes('notNull') && part.notNull && !context.online;
    const keys =
      swapped || tightened || isReshaped(difference) ? context.live.dependants(from.id).map(({ id }) => id) : [];
    return swapped || changed.includes('srid') ? [...keys, ...usersOf(from.definition, context)] : keys;
  },
};

function isReshaped({ changed }: DifferenceOf<ColumnNode>): boolean {
  return changed.some((fact) => ['type', 'using', 'collation', 'autoIncrement', 'generated', 'stored'].includes(fact));
}

/** A column that follows the table's encoding says so only if that stays, so that it means the same in any statement. */
export function columnSubject({ table, part }: Part<Column>, { changes }: Context): SubjectOf<'column'> {
  const change = changes.get(ids.table(table.name));
  const moves = change?.action === 'alter' && change.changed.some((fact) => fact === 'collation' || fact === 'charset');
  return { kind: 'column', table: { name: table.name }, object: statedColumn(part, moves ? undefined : table) };
}

/** Where the spec has the column. One that only new columns follow goes at the end without being told. */
export function placeOf(column: Part<Column>, context: Context): Modifiers {
  const { name, columns } = column.table;
  const place = columns.indexOf(column.part);
  if (columns.slice(place).every((each) => !context.live.has(ids.column(name, each.name)))) return {};
  const after = columns[place - 1]?.name;
  return afterInputs(column, after, context) ?? (after === undefined ? { first: true } : { after });
}

/** An expression may read only computed columns that come before it. So it goes after any later than `anchor`. */
function afterInputs(
  { table, part }: Part<Column>,
  anchor: string | undefined,
  { schemas }: Context,
): Modifiers | undefined {
  const inputs = namesIn(part.generated?.sql, defaultOf(part));
  const order = findTable(schemas.live, table)?.columns.map(({ name }) => name) ?? [];
  const computed = table.columns.filter((column) => inputs.has(column.name.toLowerCase()) && isComputed(column));
  const last = order.findLastIndex((name) => computed.some((column) => column.name === name));
  const place = order.indexOf(anchor ?? '');
  return place >= 0 && last > place ? { after: order[last] } : undefined;
}

/** A generated column is dropped and added to become or cease being virtual, and when a column that it reads is swapped. */
function isRecreated({ from, to, causes }: DifferenceOf<ColumnNode>): boolean {
  const [old, column] = [from.definition.part, to.definition.part];
  return column.generated !== undefined && (causes.length > 0 || isVirtual(old) !== isVirtual(column));
}

function usersOf({ table, part: { name } }: Part<Column>, { desired }: Context): string[] {
  const uses = (sql: string | undefined): boolean => usesAny(sql, [name]);
  const staysGenerated = (id: string): boolean => {
    const node = desired.get(id);
    return node?.kind === 'column' && node.definition.part.generated !== undefined;
  };
  return [
    ...allIndexes(table)
      .filter(({ columns }) => columns.some((part) => part.name === name || uses(part.sql)))
      .map((index) => ids.index(table.name, index.name)),
    ...table.checks.filter(({ sql }) => uses(sql)).map((check) => ids.check(table.name, check.name ?? '')),
    ...table.columns
      .filter(({ generated }) => uses(generated?.sql))
      .map((column) => ids.column(table.name, column.name))
      .filter(staysGenerated),
  ];
}
