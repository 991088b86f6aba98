import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { labelOf } from '../../../core/schema/identity.ts';
import { isUnfinished } from '../../../planner/hints/marks.ts';
import type { Step } from '../../../planner/step.ts';
import type { Column } from '../../../core/schema/table.ts';
import { can } from '../capabilities.ts';
import { alterable, changedAttributes } from '../decompose/facts.ts';
import { risksOf } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { sqlOfDefault, typedDefault } from '../model/defaults.ts';
import type { NodeOf, PostgresNode } from '../nodes.ts';
import { nameOf, withOptions } from '../model/parts.ts';
import { sameText } from '../reconcile/judge.ts';
import { counterKeys, identitySequence } from '../model/sequences.ts';
import { usualStorage } from '../model/storage.ts';
import { integerLimits } from '../types.ts';
import { isRetyped, retype } from './column-type.ts';
import { backfill, setNotNull } from './column-values.ts';
import { carryIdentity, isCarried, withinBounds } from './counters.ts';
import { briefColumn } from './inline.ts';
import { keepNotNull, redefinesNotNull } from './not-null.ts';
import { finishPrivileges } from './privileges.ts';
import { PlanFacts, type ParentColumn } from './plan-facts.ts';
import { altering, renaming, withoutHints, type Attributes } from './operations.ts';
import { changedRowTypes, holdAsText } from './row-types.ts';
import { risk, step, stepIfAny, type Context, type Links } from './steps.ts';
import { indexTies } from './unmodelled.ts';

type Node = NodeOf<'column'>;

export interface ColumnState {
  readonly causes?: readonly PostgresNode[];
  /** The table has just been made. */
  readonly isEmpty?: boolean;
  /** The column has just been added, to the tables below as well. */
  readonly isAdded?: boolean;
  /** The table is about to be dropped. */
  readonly isTableDropped?: boolean;
}

/** The steps that turn `from` into the node's column, each of which waits only for what it needs. */
export function changeColumn(node: Node, from: Column, context: Context, state: ColumnState = {}): Step[] {
  return new ColumnChange(node, from, context, state).steps();
}

export function identityPrivileges(node: Node, context: Context): Step[] {
  const { table, object: column } = node.definition;
  return column.autoIncrement
    ? finishPrivileges(node, { on: 'sequence', ...nameOf(identitySequence(table.schema, column)) }, context)
    : [];
}

function differ(a: string | undefined, b: string | undefined): boolean {
  return a === undefined || b === undefined ? a !== b : !sameText(a, b);
}

class ColumnChange {
  readonly #node: Node;
  readonly #from: Column;
  readonly #to: Column;
  readonly #context: Context;
  readonly #state: ColumnState;
  readonly #facts: PlanFacts;
  readonly #parents: readonly ParentColumn[];
  readonly #retypes: boolean;
  /** Ids of the tables and views whose rows the column stores, and whose row types change. */
  readonly #rowTypes: readonly string[];
  /** Whether the old default must go before the new one can come. */
  readonly #clearsDefault: boolean;

  constructor(node: Node, from: Column, context: Context, state: ColumnState) {
    this.#node = node;
    this.#from = from;
    this.#to = node.definition.object;
    this.#context = context;
    this.#state = state;
    this.#facts = PlanFacts.of(context);
    this.#parents = this.#facts.parentColumns(node.definition.table, from.name).filter((one) => one.from);
    this.#retypes = state.causes !== undefined && isRetyped(from, this.#to, context);
    this.#rowTypes = this.#retypes ? [] : changedRowTypes(node, state.causes ?? [], context);
    const losesDependency =
      this.#rowTypes.length > 0 || (state.causes ?? []).some(({ kind, facts }) => kind !== 'column' || facts.identity);
    this.#clearsDefault = from.default !== undefined && (this.#retypes || losesDependency || !this.#to.default);
  }

  steps(): Step[] {
    const [node, context, from, to] = [this.#node, this.#context, this.#from, this.#to];
    const gainsIdentity = to.autoIncrement && !from.autoIncrement;
    const counters = gainsIdentity ? carryIdentity(node, context) : undefined;
    return [
      ...(counters?.before ?? []),
      ...this.#dropObsoleteAttributes(),
      ...(this.#narrows() ? this.#alterIdentity() : []),
      ...(this.#retypes && this.#parents.length === 0
        ? [retype(node, from, context), ...indexTies(node, context)]
        : []),
      // What needs the column waits for the parent's change of type, which reaches it.
      ...(this.#retypes && this.#parents.length > 0 ? [step([], this.#afterRetype(), { produces: [node.id] })] : []),
      ...(this.#rowTypes.length > 0 && this.#parents.length === 0 ? holdAsText(node, this.#rowTypes, context) : []),
      ...this.#generation(),
      ...this.#nullability(),
      ...(gainsIdentity ? this.#addIdentity() : this.#narrows() ? [] : this.#alterIdentity()),
      ...(counters?.after ?? []),
      ...this.#default(),
      ...this.#storageOptions(),
    ];
  }

  /** Each table sets its own default and storage, so that children that differ from their parent stay as they are. */
  #alter(attributes: Attributes, column = this.#to, reach: 'own' | 'family' = 'family'): ServerOperation[] {
    const { table } = this.#node.definition;
    const only = reach === 'own' && !this.#state.isAdded && this.#facts.live.children(table).length > 0;
    const object = withoutHints(column, this.#context);
    return altering({ kind: 'column', table, object }, attributes, this.#context, { only });
  }

  /** The links of a step that follows the change of type, here or in a parent. */
  #afterRetype(): Links {
    const { table } = this.#node.definition;
    const { name } = this.#to;
    const parents = this.#facts.keptParents(table).map((parent) => ids.column(parent, name));
    return {
      ...this.#facts.inTable(table),
      requires: [ids.table(table), marks.stored(table, name), ...parents],
      produces: [marks.shape(table)],
    };
  }

  /** Drops the old default, identity or generation expression first, if the column loses it or it would block a later step. */
  #dropObsoleteAttributes(): Step[] {
    const [from, to, { table }] = [this.#from, this.#to, this.#node.definition];
    const live = this.#context.live.get(this.#node.id);
    const losesIdentity = from.autoIncrement && !to.autoIncrement;
    const turnsPlain = from.generated && !to.generated && !this.#parents.some((one) => one.from?.generated);
    const plain = { name: from.name, type: from.type };
    const types = this.#facts.liveTypes(from);
    const isLost = losesIdentity && live?.kind === 'column' && !isCarried(live, this.#context);
    const needs = live && !this.#state.isEmpty ? this.#context.live.dependencies(live) : [];
    return stepIfAny(
      [
        this.#alter([this.#clearsDefault && 'default'], plain, 'own'),
        this.#alter([losesIdentity && 'autoIncrement', turnsPlain && 'generated'], plain),
      ],
      this.#state.causes || this.#state.isTableDropped ? this.#facts.inTable(table) : this.#afterRetype(),
      {
        releases: needs.map((id) => (types.includes(id) ? marks.held(id) : id)),
        produces: [marks.shape(table)],
        destroys: losesIdentity ? [this.#node.id, ...(live?.occupies ?? [])] : [],
      },
      isLost && risk('data-loss', this.#node.identity, "drops the column's identity and its counter"),
    );
  }

  #generation(): Step[] {
    const [from, to] = [this.#from.generated, this.#to.generated];
    if (!from || !to || !differ(from.sql, to.sql)) return [];
    const { desired, live, online } = this.#context;
    const needs = desired.dependencies(this.#node);
    const old = live.get(this.#node.id);
    const releases = old ? live.dependencies(old).filter((id) => !needs.includes(id)) : [];
    const work = !this.#state.isEmpty && risksOf('rewrite', this.#node.identity, 'computes every row afresh', online);
    const links = { requires: needs, releases, produces: [this.#node.id] };
    return [step(this.#alter(['generated']), this.#afterRetype(), work, links)];
  }

  #nullability(): Step[] {
    const [node, context, from, to] = [this.#node, this.#context, this.#from, this.#to];
    const { isAdded, isEmpty } = this.#state;
    const isRedefined = redefinesNotNull(node, from, context);
    const loosens = from.notNull && (!to.notNull || isRedefined);
    const parentLoosens = this.#parents.some((one) => one.from?.notNull && !one.to?.notNull);
    const parentTightens = this.#parents.some(
      (one) => !one.from?.notNull && one.to?.notNull && !one.to.postgres?.notNullNoInherit,
    );
    const tightens = to.notNull && !parentTightens && (!from.notNull || isRedefined || parentLoosens);
    // Since version 18, a child keeps a NOT NULL that it also has in its own right.
    const drops = loosens && (!parentLoosens || can(context.catalog.server, 'namedNotNull'));
    const isDue = isAdded ?? ((tightens && !from.notNull) || isUnfinished('backfill', from, to));
    const fills = to.backfill !== undefined && !isEmpty && isDue;
    return [
      ...stepIfAny(drops && this.#alter(['notNull'], { name: to.name, type: to.type }), this.#afterRetype(), {
        destroys: isEmpty ? [] : [node.id],
        produces: [node.id],
      }),
      ...(fills ? backfill(node, context) : []),
      ...(tightens && isEmpty ? [step(this.#alter(['notNull']), this.#afterRetype(), { produces: [node.id] })] : []),
      ...(tightens && !isEmpty ? setNotNull(node, context) : []),
      ...(parentTightens ? [step([], this.#afterRetype(), { produces: [node.id] })] : []),
      ...(from.notNull && to.notNull && !isRedefined ? keepNotNull(node, from, context) : []),
    ];
  }

  #addIdentity(): Step[] {
    const node = this.#node;
    return [
      step(this.#alter(['autoIncrement'], briefColumn(node.definition)), this.#afterRetype(), {
        produces: [node.id, ...(node.occupies ?? [])],
      }),
      ...identityPrivileges(node, this.#context),
    ];
  }

  /** An identity's counter must fit the smaller type before the column takes it. */
  #narrows(): boolean {
    return (integerLimits.get(this.#to.type) ?? 0n) < (integerLimits.get(this.#from.type) ?? 0n);
  }

  #alterIdentity(): Step[] {
    const [node, context, from, to] = [this.#node, this.#context, this.#from, this.#to];
    if (!from.autoIncrement || !to.autoIncrement) return [];
    const { schema } = node.definition.table;
    // The server carries the bounds that were left to it over to a new type.
    const [old, wanted] = [
      identitySequence(schema, this.#narrows() ? from : { ...from, type: to.type }),
      identitySequence(schema, to),
    ];
    const counts = [...counterKeys, 'cycle' as const].some((key) => old[key] !== wanted[key]);
    const { operations, checks } = withinBounds(
      old,
      wanted,
      counterKeys,
      labelOf(node.identity),
      context,
      node.definition.table,
    );
    const isRenamed = old.name !== wanted.name;
    return stepIfAny(
      [
        operations,
        this.#alter([
          from.postgres?.identity !== to.postgres?.identity && 'postgres.identity',
          counts && 'postgres.sequence',
        ]),
        isRenamed && renaming({ kind: 'sequence', object: old }, wanted.name, context),
        altering({ kind: 'sequence', object: wanted }, [old.comment !== wanted.comment && 'comment'], context),
      ],
      this.#afterRetype(),
      { checks },
      isRenamed && { destroys: [marks.name(old)], produces: [node.id, marks.name(wanted)] },
    );
  }

  #default(): Step[] {
    const sql = sqlOfDefault(this.#to);
    if (sql === undefined || !(this.#clearsDefault || differ(sqlOfDefault(this.#from), sql))) return [];
    const directory = this.#facts.directory();
    const { certain, likely } = directory.needs(typedDefault(this.#to));
    const requires = [...certain, ...directory.storing(this.#to)];
    return [step(this.#alter(['default'], this.#to, 'own'), this.#afterRetype(), { requires, mayRequire: likely })];
  }

  #storageOptions(): Step[] {
    const { schemas, catalog } = this.#context;
    // A new type brings its own storage.
    const from =
      this.#retypes || this.#rowTypes.length > 0
        ? withOptions(this.#from, { storage: undefined, compression: undefined })
        : this.#from;
    const storage = this.#to.postgres?.storage ?? usualStorage(this.#to.type, schemas.desired, catalog.details);
    const attributes = changedAttributes(from, this.#to, alterable.column);
    return stepIfAny(
      attributes.length > 0 && this.#alter(attributes, withOptions(this.#to, { storage }), 'own'),
      this.#afterRetype(),
    );
  }
}
