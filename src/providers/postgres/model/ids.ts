import type { WholeSubject } from '../../../core/schema/edit.ts';
import { isTypeKind } from '../../../core/schema/kinds.ts';
import type { AnyObject } from '../../../core/schema/schema.ts';
import { nodeId } from '../../../planner/node.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { isRoutine } from '../syntax/statements.ts';

const whole =
  (kind: string) =>
  ({ schema, name }: QualifiedName): string =>
    nodeId(kind, schema, name);

const part =
  (kind: string) =>
  ({ schema, name }: QualifiedName, partName: string | undefined): string =>
    nodeId(kind, schema, name, partName);

/** The ids of nodes. Kinds that the server keeps in one namespace share one, so that one can replace another. */
export const ids = {
  schema: (name: string): string => nodeId('schema', name),
  extension: (name: string): string => nodeId('extension', name),
  type: whole('type'),
  domainCheck: part('domainCheck'),
  sequence: whole('sequence'),
  table: whole('table'),
  view: whole('view'),
  column: part('column'),
  primaryKey: part('primaryKey'),
  unique: part('unique'),
  exclusion: part('exclusion'),
  index: part('index'),
  check: part('check'),
  foreignKey: part('foreignKey'),
  /** For a kind that shares its names with no other. */
  of: (kind: string, { schema, table, name }: AnyObject): string =>
    table === undefined ? nodeId(kind, schema, name) : nodeId(kind, schema, table, name),
  whole({ kind, object }: WholeSubject): string {
    if (kind === 'schema' || kind === 'extension') return ids[kind](object.name);
    if (kind === 'sqlObject') return ids.sqlObject(object);
    return kind === 'grant' ? ids.grant(object) : ids.of(isTypeKind(kind) ? 'type' : kind, object);
  },
  link: (table: QualifiedName, parent: QualifiedName): string =>
    nodeId('link', table.schema, table.name, parent.schema, parent.name),
  sqlObject: (object: Omit<SqlObject, 'sql'>): string =>
    nodeId(
      isRoutine(object.kind) ? 'routine' : object.kind,
      object.schema,
      object.table,
      object.name,
      object.arguments,
    ),
  grant: (grant: Omit<Grant, 'privileges'>): string =>
    nodeId('grant', grant.on, grant.schema, grant.name, grant.arguments, grant.column, grant.defaultFor, grant.to),
};

/** Ids of no node. Steps produce and require them to say what must be so before another step can run. */
export const marks = {
  /** A name in the namespace that tables, views, sequences, indexes and types share. */
  name: whole('name'),
  constraintName: part('constraintName'),
  /** A table has the columns that the spec lists, and no others. */
  columns: whole('columns'),
  /** A table has all that parents and children must agree on. */
  shape: whole('shape'),
  /** A table is ready to be attached: it has its indexes, and has lost what would clash with its parent's. */
  ready: whole('ready'),
  /** A table has lost the parents and the children that it is to lose. */
  detached: whole('detached'),
  /** A table's rows are all in place, and filled. */
  rows: whole('rows'),
  /** A partitioned table has its partitions. */
  partitions: whole('partitions'),
  /** A column is there with its final type, though perhaps not yet filled. */
  stored: part('stored'),
  dropped: (id: string): string => nodeId('dropped', id),
  /** The routines and operators of this name that are to go have gone, so that a call cannot bind to one. */
  overloads: (name: string): string => nodeId('overloads', name),
  /** An object is marked DEPENDS ON the extension with this id. */
  tie: (id: string): string => nodeId('tie', id),
  /** A new domain has its default. */
  preset: (id: string): string => nodeId('preset', id),
  /** An old type or collation, which stays under another name until no stored value needs it. */
  held: (id: string): string => nodeId('held', id),
  /** A new object has only the privileges that the server gives by itself. */
  privileges: (id: string): string => nodeId('privileges', id),
  /** Every object that default privileges would apply to has been created. */
  objects: nodeId('objects'),
};
