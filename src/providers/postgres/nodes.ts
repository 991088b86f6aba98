import type { SchemaNode } from '../../planner/node.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import type { SubjectOf, WholeSubject } from '../../core/schema/edit.ts';
import type { View } from '../../core/schema/objects.ts';
import type { Check, Table } from '../../core/schema/table.ts';
import { ids } from './model/ids.ts';
import type { Indexed, TablePart } from './model/parts.ts';

/** What ties a table to a parent, or a typed table to its type. */
export interface Link {
  readonly relation: 'partition' | 'inheritance' | 'type';
  readonly table: QualifiedName;
  readonly parent: QualifiedName;
  readonly bound?: string;
}

export interface DomainCheck {
  readonly domain: QualifiedName;
  readonly check: Check;
}

type Plain = WholeSubject['kind'] | 'column' | 'check' | 'foreignKey';

type Definitions = { readonly [Kind in Plain]: SubjectOf<Kind> } & {
  readonly index: Indexed;
  readonly link: Link;
  readonly domainCheck: DomainCheck;
};

export type NodeOf<Kind extends keyof Definitions> = Kind extends unknown ? SchemaNode<Kind, Definitions[Kind]> : never;
export type PostgresNode = NodeOf<keyof Definitions>;

/** What `reconcile` adds to a view of the spec: whether its query gives at least the columns that the live one does. */
export type JudgedView = View & { readonly keepsColumns?: boolean };

/** What `reconcile` adds to both sides of a child table that must be made anew: the facts that no statement alters. */
export type WithOrigins = Table & { readonly origins?: Readonly<Record<string, string>> };

/** What `reconcile` adds to a constraint or an index of the spec that is there already, under another name. */
export interface Relabelled {
  readonly liveName?: string;
}

export function partId({ kind, table, object }: TablePart | SubjectOf<'column'>): string {
  return ids[kind](table, (object as Relabelled).liveName ?? object.name);
}

/** The SQL that defines the node. */
export function textOf({ facts }: PostgresNode): string {
  return Object.values(facts)
    .flatMap((fact) => (typeof fact === 'object' ? fact.sql : []))
    .join('\n;');
}

/** What an object needs: for certain, and going by the look of its text. */
export interface Needs {
  readonly certain: readonly string[];
  readonly likely: readonly string[];
}

export const noNeeds: Needs = { certain: [], likely: [] };

/** An id stands for a certain need, and false or undefined for none. */
export type Need = Needs | string | undefined | false;

/** Finding what a text needs means reading it, which a plan with no changes never has to do. */
class LazyNeeds {
  #needs: Needs | (() => readonly Need[]);

  constructor(needs: () => readonly Need[]) {
    this.#needs = needs;
  }

  get dependsOn(): readonly string[] {
    return this.#found().certain;
  }

  get mentions(): readonly string[] {
    return this.#found().likely;
  }

  #found(): Needs {
    if (typeof this.#needs === 'function') this.#needs = allNeeds(this.#needs());
    return this.#needs;
  }
}

export function allNeeds(list: readonly Need[]): Needs {
  return {
    certain: list.flatMap((needs) => (!needs ? [] : typeof needs === 'string' ? needs : needs.certain)),
    likely: list.flatMap((needs) => (needs && typeof needs === 'object' ? needs.likely : [])),
  };
}

export function node<Kind extends keyof Definitions>(
  fields: Omit<SchemaNode<Kind, Definitions[Kind]>, 'dependsOn' | 'mentions'>,
  needs: () => readonly Need[],
): PostgresNode {
  return Object.assign(new LazyNeeds(needs), fields) as PostgresNode;
}
