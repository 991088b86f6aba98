import type { Identity } from '../../core/schema/identity.ts';
import type { Fact, SchemaNode } from '../../planner/node.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import type { SubjectOf, WholeSubject } from '../../core/schema/edit.ts';
import type { View } from '../../core/schema/objects.ts';
import type { Check } from '../../core/schema/table.ts';
import type { TablePart } from './model/default-names.ts';
import { ids } from './model/ids.ts';
import type { Indexed } from './model/parts.ts';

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

/** What `reconcile` adds to a constraint or an index of the spec that is there already, under another name. */
export interface Relabelled {
  readonly liveName?: string;
}

export function partId({ kind, table, object }: TablePart): string {
  return ids[kind](table, (object as Relabelled).liveName ?? object.name);
}

/** What an object needs: for certain, and going by the look of its text. */
export interface Needs {
  readonly certain: readonly string[];
  readonly likely: readonly string[];
}

export const noNeeds: Needs = { certain: [], likely: [] };

type Fields<Kind, Definition> = Omit<SchemaNode<Kind & string, Definition>, 'dependsOn' | 'mentions'>;

/** Finding what a text needs means reading it, which a plan with no changes never has to do. */
class LazyNode<Kind extends string, Definition> implements SchemaNode<Kind, Definition> {
  readonly kind: Kind;
  readonly id: string;
  readonly identity: Identity;
  readonly noun?: string;
  readonly parent?: string;
  readonly definition: Definition;
  readonly facts: Readonly<Record<string, Fact>>;
  readonly declared?: readonly string[];
  readonly occupies?: readonly string[];
  #needs: Needs | (() => readonly (Needs | string | undefined | false)[]);

  constructor(fields: Fields<Kind, Definition>, needs: () => readonly (Needs | string | undefined | false)[]) {
    this.kind = fields.kind;
    this.id = fields.id;
    this.identity = fields.identity;
    this.noun = fields.noun;
    this.parent = fields.parent;
    this.definition = fields.definition;
    this.facts = fields.facts;
    this.declared = fields.declared;
    this.occupies = fields.occupies;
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

export function allNeeds(list: readonly (Needs | string | undefined | false)[]): Needs {
  return {
    certain: list.flatMap((needs) => (!needs ? [] : typeof needs === 'string' ? needs : needs.certain)),
    likely: list.flatMap((needs) => (needs && typeof needs === 'object' ? needs.likely : [])),
  };
}

export function node<Kind extends keyof Definitions>(
  fields: Fields<Kind, Definitions[Kind]>,
  needs: () => readonly (Needs | string | undefined | false)[] = () => [],
): PostgresNode {
  return new LazyNode<Kind, Definitions[Kind]>(fields, needs) as PostgresNode;
}
