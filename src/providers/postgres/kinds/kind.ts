import type { Catalog } from '../../../core/schema/catalog.ts';
import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { Kind } from '../../../core/schema/kinds.ts';
import type { ObjectOf } from '../../../core/schema/objects.ts';
import type { Surroundings } from '../../../planner/rule.ts';
import type { Reading } from '../catalog/reading.ts';
import type { Facts } from '../decompose/facts.ts';
import type { Side } from '../decompose/side.ts';
import type { Needs } from '../nodes.ts';
import type { Judging } from '../reconcile/objects.ts';
import type { Renderer } from '../render/pieces.ts';
import type { Scope } from '../resolve/scope.ts';
import type { RuleOf } from '../rules/steps.ts';

/** The columns of every kind's query. An object has a `namespace`, or else the `relation` that it is on. */
export interface KindRow {
  readonly oid: number;
  readonly name: string;
  readonly namespace?: number;
  readonly relation?: number;
  readonly owner?: string;
}

/** All that is particular to one kind. Names, ids, comments, owners and `dependsOn` are handled for it. */
export interface PostgresKind<K extends Kind, Row = never> {
  /** The system catalog that holds it. */
  readonly catalog: string;
  /** It is sent with the other queries, in the same round trip, and gives a `KindRow` and a `Row` for each object. */
  readonly query: string;
  read(row: Row, reading: Reading): Partial<ObjectOf<K>>;
  /** The keys that the catalog would spell otherwise. */
  resolve(object: ObjectOf<K>, scope: Scope): Partial<ObjectOf<K>>;
  /** The spec's objects, with what they take from one another or from the server. */
  complete?(
    wanted: readonly ObjectOf<K>[],
    found: readonly ObjectOf<K>[],
    server: Surroundings,
  ): Promise<ObjectOf<K>[]>;
  /** The live keys, spelled as the spec has them wherever they mean the same. */
  reconcile(found: ObjectOf<K>, wanted: ObjectOf<K>, judging: Judging): Partial<ObjectOf<K>>;
  /** The keys that `inspect` writes otherwise than the catalog has them. */
  simplify?(object: ObjectOf<K>, catalog: Catalog): Partial<ObjectOf<K>>;
  /** What is compared. */
  facts(object: ObjectOf<K>): Facts;
  needs(object: ObjectOf<K>, side: Side): readonly Needs[];
  readonly rule: RuleOf<K>;
  readonly renderer: Renderer<SubjectOf<K>>;
}
