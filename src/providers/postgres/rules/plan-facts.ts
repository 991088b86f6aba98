import type { Step } from '../../../planner/step.ts';
import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { memoized } from '../../../support/collections.ts';
import { Directory } from '../decompose/directory.ts';
import { ids, marks } from '../model/ids.ts';
import type { PostgresNode } from '../nodes.ts';
import { Families } from '../model/parts.ts';
import type { Typed } from '../types.ts';
import { computes } from './stale.ts';
import { isKind, type Context } from './steps.ts';

export interface ParentColumn {
  readonly parent: Table;
  readonly from?: Column;
  readonly to?: Column;
}

/** Questions that many rules ask about the plan as a whole. */
export class PlanFacts {
  static readonly of = memoized((context: Context) => new PlanFacts(context));
  readonly live: Families;
  readonly desired: Families;
  readonly #context: Context;
  readonly #reads = { live: new Map<string, boolean>(), desired: new Map<string, boolean>() };

  private constructor(context: Context) {
    this.live = Families.of(context.schemas.live);
    this.desired = Families.of(context.schemas.desired);
    this.#context = context;
  }

  directory(side: 'live' | 'desired' = 'desired'): Directory {
    return Directory.of(this.#context.schemas[side], this.#context.catalog.defaultSchema);
  }

  /** The types and collations, as they are now, that a column or a domain needs to be stored. */
  liveTypes(holder: Typed): string[] {
    return this.directory('live').storing(holder);
  }

  /** Created, or created anew. */
  isNew(id: string | undefined): boolean {
    return this.#action(id) === 'create' || this.#action(id) === 'replace';
  }

  /** Dropped, perhaps to be created anew. */
  isDropped(id: string | undefined): boolean {
    return this.#action(id) === 'drop' || this.#action(id) === 'replace';
  }

  isReplaced(id: string | undefined): boolean {
    return this.#action(id) === 'replace';
  }

  /** The parents, as the spec has them, that the table has before and after the plan. */
  keptParents(table: QualifiedName): Table[] {
    const present = new Set(this.live.parents(table).map(nameKey));
    return this.desired.parents(table).filter((parent) => present.has(nameKey(parent)));
  }

  /** The column of this name in each kept parent, on both sides. What a plan does to those reaches the table too. */
  parentColumns(table: QualifiedName, name: string): ParentColumn[] {
    const find = (holder: Table | undefined): Column | undefined =>
      holder?.columns.find((column) => column.name === name);
    return this.keptParents(table).map((parent) => ({ parent, from: find(this.live.get(parent)), to: find(parent) }));
  }

  /** Whether the node calls a routine that may use a relation. Such a part is created and dropped apart from its table. */
  usesTablesViaRoutine(node: PostgresNode, side: 'live' | 'desired'): boolean {
    const graph = this.#context[side];
    return graph.dependencies(node).some((id) => graph.get(id)?.kind === 'sqlObject' && this.#readsRelation(id, side));
  }

  /** The routines, operators and the like that are needed by the parts that are dropped along with a table or a view. */
  neededByParts(id: string): string[] {
    const { live } = this.#context;
    return live
      .children(id)
      .filter((part) => isKind(part, 'column', 'index', 'check') && !this.usesTablesViaRoutine(part, 'live'))
      .flatMap((part) => live.dependencies(part))
      .filter((other) => isKind(live.get(other), 'sequence', 'extension') || computes(live.get(other)))
      .map((other) => (live.get(other)?.identity.kind === 'collation' ? marks.held(other) : other));
  }

  /** The links of a step that changes a table: steps of one table run together, unless each may need its own transaction. */
  inTable(table: QualifiedName): Pick<Step, 'group'> {
    const id = ids.table(table);
    return { group: this.#context.online && !this.isNew(id) ? undefined : id };
  }

  #action(id: string | undefined): string | undefined {
    return id === undefined ? undefined : this.#context.changes.get(id)?.action;
  }

  #readsRelation(id: string, side: 'live' | 'desired'): boolean {
    const [graph, known] = [this.#context[side], this.#reads[side]];
    const node = graph.get(id);
    if (node?.kind !== 'sqlObject') return isKind(node, 'table', 'view', 'column');
    if (!known.has(id)) {
      known.set(id, false);
      const used = [...graph.dependencies(node), ...graph.mentions(node)];
      const reads = used.some((other) => this.#readsRelation(other, side));
      known.set(id, reads);
    }
    return known.get(id) ?? false;
  }
}
