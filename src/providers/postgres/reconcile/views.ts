import type { Sides } from '../../../planner/rule.ts';
import { nameKey } from '../../../core/schema/common.ts';
import type { UserType, View, ViewColumn } from '../../../core/schema/objects.ts';
import type { Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { ids } from '../model/ids.ts';
import type { JudgedView } from '../nodes.ts';
import { Families, withOptions } from '../model/parts.ts';
import { referencesIn, selectsAll } from '../syntax/references.ts';
import { signatureOf } from '../syntax/routines.ts';
import { readType } from '../types.ts';
import { paired, sameText, type Judge } from './judge.ts';
import * as probes from './probes.ts';
import { judgeIndexes } from './tables.ts';

/** The names of relations and routines that the plan changes. A probe sees them as they are now, so it may mislead. */
export class Reshaped {
  readonly #sides: Sides;
  #names: Set<string> | undefined;

  constructor(sides: Sides) {
    this.#sides = sides;
  }

  add(name: string): void {
    this.#all().add(name);
  }

  touches(sql: string): boolean {
    return referencesIn(sql).some(
      ({ parts, as }) => !['other', 'search', 'string'].includes(as) && this.#all().has(parts.at(-1) ?? ''),
    );
  }

  /** Whether a `*` in the text will stand for other columns than it does now. */
  widens(sql: string): boolean {
    return selectsAll(sql) && this.touches(sql);
  }

  #all(): Set<string> {
    if (this.#names) return this.#names;
    const { live, desired } = this.#sides;
    const columns = (table: Table | undefined): string | undefined =>
      table?.columns
        .map(({ name, type, collation }) => `${name}\0${type}\0${collation}`)
        .sort()
        .join();
    const found = Families.of(live);
    const routines = new Set(live.sqlObjects.map(ids.sqlObject));
    const tables = desired.tables.filter((table) => columns(table) !== columns(found.get(table)));
    const fields = ({ attributes = [] }: UserType): string => attributes.map(({ name }) => name).join();
    const foundTypes = indexBy(live.types, nameKey);
    const types = desired.types.filter((type) => fields(type) !== fields(foundTypes.get(nameKey(type)) ?? type));
    const added = desired.sqlObjects.filter((one) => !routines.has(ids.sqlObject(one)));
    const names = (this.#names = new Set([...tables, ...types, ...added].map(({ name }) => name)));
    // A `*` also stands for the fields of a row that a column holds or that a routine returns.
    const isReshaped = (type: string): boolean => names.has(readType(type).custom?.name ?? '');
    const holders = desired.tables.filter(({ columns }) => columns.some(({ type }) => isReshaped(type)));
    const givers = desired.sqlObjects.filter(
      (one) => one.kind === 'function' && isReshaped(signatureOf(one).type ?? ''),
    );
    for (const { name } of [...holders, ...givers]) names.add(name);
    return names;
  }
}

export function judgeViews(
  { live, desired }: Sides,
  judge: Judge,
  reshaped: Reshaped,
): { live: View[]; desired: JudgedView[] } {
  const found = indexBy(live.views, nameKey);
  const equal = new Set<View>();
  const respelled = new Set<View>();
  const compatible = new Set<View>();
  for (const view of desired.views) {
    const other = found.get(nameKey(view));
    if (!other) continue;
    if (sameText(view.sql, other.sql)) equal.add(view);
    else if (judge.same(ids.view(view), view.sql, other.sql, () => probes.viewProbe(view))) respelled.add(view);
    else if (
      !view.materialized &&
      judge.same(ids.view(view), view.sql, probes.succeeded, () => probes.replacementProbe(other, view))
    )
      compatible.add(view);
  }
  let changed = desired.views.filter((view) => !equal.has(view) && !respelled.has(view));
  do {
    for (const view of changed) {
      reshaped.add(view.name);
      respelled.delete(view);
    }
    changed = [...respelled].filter((view) => reshaped.widens(view.sql));
  } while (changed.length > 0);

  return {
    desired: desired.views.map((view) =>
      compatible.has(view) && !reshaped.touches(view.sql) ? { ...view, keepsColumns: true } : view,
    ),
    live: paired(live.views, desired.views, nameKey, (view, other) => {
      const indexes = judgeIndexes(view, other.indexes ?? [], judge, () => probes.viewIndexProbe(view));
      const columns = comparableColumns(view, other.columns ?? [], judge);
      return { ...view, sql: respelled.has(other) ? other.sql : view.sql, columns, indexes };
    }),
  };
}

/** The live columns as far as the spec lists them, or as far as they have something that the spec must take away. */
function comparableColumns(view: View, wanted: readonly ViewColumn[], judge: Judge): ViewColumn[] {
  const { columns = [] } = view;
  const described = columns.findLastIndex(({ comment, postgres }) => comment !== undefined || postgres) + 1;
  const count = Math.max(wanted.length, described);
  return columns.slice(0, count).map((column, index) => {
    const [from, to] = [column.postgres?.default, wanted[index]?.postgres?.default];
    const sql = judge.respelled(ids.view(view), to, from, () => probes.viewDefaultProbe(view, column.name));
    return sql === from ? column : withOptions(column, { default: sql });
  });
}
