import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import type { Identity } from '../../core/schema/identity.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { Column, Table } from '../../core/schema/table.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { findTable } from '../future-rows.ts';
import type { Fact, SchemaNode } from '../node.ts';
import type { ConversionRules, PlanContext } from '../rule.ts';
import { chooseConversion, type KeptColumn, type Verdict } from './choose-conversion.ts';
import { FormerNames } from './former-names.ts';
import { isBackfilled } from './marks.ts';

interface Entry extends Verdict {
  /** What a plan shows of the hints, and what makes a column differ whose type stays. */
  readonly facts: Readonly<Record<string, Fact>>;
}

/** Hints stay in a spec for years. These are the ones that act on stored values in one plan. */
export class ActingHints {
  readonly #entries = new Map<string, Entry>();

  /** `stated` is the spec with all its hints, and `context` is the comparison that was made without any `using`. */
  static choose(stated: Schema, rules: ConversionRules, context: PlanContext): ActingHints {
    const hints = new ActingHints();
    const sides = { live: context.schemas.live, desired: stated };
    for (const table of stated.tables) {
      const hinted = table.columns.filter(({ backfill, using, usingFrom }) => backfill ?? using ?? usingFrom);
      const live = hinted.length > 0 ? findTable(sides.live, table) : undefined;
      if (!live) continue;
      const names = new FormerNames(table, sides, dialectOf(context.catalog.server.provider));
      for (const column of hinted) {
        const old = live.columns.find(({ name }) => name === column.name);
        const entry = old && entryFor({ table, old, column, names }, rules, context);
        if (entry) hints.#entries.set(keyOf(table, column.name), entry);
      }
    }
    return hints;
  }

  get isEmpty(): boolean {
    return this.#entries.size === 0;
  }

  /** A sentence for each `using` that may not do what its author expects. */
  get remarks(): string[] {
    return [...this.#entries.values()].flatMap(({ remark }) => remark ?? []);
  }

  of(table: QualifiedName, column: string): Verdict {
    return this.#entries.get(keyOf(table, column)) ?? {};
  }

  /** Gives `using` to the columns where it acts. The schema has none before. */
  addTo(schema: Schema): Schema {
    const withUsing = (table: Table, column: Column): Column => {
      const { using } = this.of(table, column.name);
      return using === undefined ? column : { ...column, using };
    };
    const tables = schema.tables.map((table) => {
      const columns = table.columns.map((column) => withUsing(table, column));
      return columns.some((column, at) => column !== table.columns[at]) ? { ...table, columns } : table;
    });
    return { ...schema, tables };
  }

  withFacts(node: SchemaNode): SchemaNode {
    const entry = node.identity.kind === 'column' ? this.#entries.get(keyOfIdentity(node.identity)) : undefined;
    return entry ? { ...node, facts: { ...node.facts, ...entry.facts } } : node;
  }
}

/** The names of the facts that hints add to a column. */
export function isHintFact(name: string): boolean {
  return name === 'using' || name === 'backfill';
}

function entryFor(kept: KeptColumn, rules: ConversionRules, context: PlanContext): Entry | undefined {
  const { old, column, names } = kept;
  if (column.generated) {
    // Here `using` says that the stored values may go. One that reads them was written for a conversion.
    const { using, name, renamedFrom = name } = column;
    const discards =
      using !== undefined && !old.generated && !names.reads(using, name) && !names.reads(using, renamedFrom);
    return discards ? { using, facts: {} } : undefined;
  }
  const verdict = (column.using ?? column.usingFrom) ? chooseConversion(kept, rules, context) : {};
  const backfill = isBackfilled(old, column) ? names.follow(column.backfill ?? '') : undefined;
  if ((verdict.using ?? verdict.doubt ?? verdict.remark ?? backfill) === undefined) return undefined;
  return { ...verdict, facts: { using: verdict.using, backfill } };
}

function keyOf(table: QualifiedName, column: string): string {
  return `${nameKey(table)}\0${column}`;
}

function keyOfIdentity({ schema, table = '', name }: Identity): string {
  return keyOf({ schema, name: table }, name);
}
