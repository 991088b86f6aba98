import { nodeId, type SchemaNode } from '../../planner/node.ts';
import type { PlanContext, Rule } from '../../planner/rule.ts';
import type { View } from '../../core/schema/objects.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import type { Check, Column, ForeignKey, Index, Key, Table } from '../../core/schema/table.ts';
import type { Details } from './catalog.ts';
import { fold } from './syntax.ts';

interface Part<T> {
  readonly table: Table;
  readonly object: T;
}

/** A live object. One that a rename affects must be recreated, and has `droppedAs`: its name before the plan. */
export type Recreated<T> = T & { readonly droppedAs?: string };

/** A table whose columns must take the spec's order, on both sides; or a live trigger that must be created later. */
export type Reordered<T> = T & { readonly isOutOfOrder?: true };

export type TableNode = SchemaNode<'table', { readonly table: Table }>;
export type ColumnNode = SchemaNode<'column', Part<Column>>;
export type ConstraintNode = SchemaNode<'constraint', Part<Key | Check | ForeignKey>>;
export type IndexNode = SchemaNode<'index', Part<Recreated<Index>>>;
export type ViewNode = SchemaNode<'view', Recreated<View>>;
export type TriggerNode = SchemaNode<'trigger', Recreated<SqlObject>>;
export type VirtualTableNode = SchemaNode<'virtualTable', SqlObject>;

/** What a CREATE TABLE statement holds. */
export type BodyNode = TableNode | ColumnNode | ConstraintNode;
export type SqliteNode = BodyNode | IndexNode | ViewNode | TriggerNode | VirtualTableNode;

export type Context = PlanContext<SqliteNode, Details>;
export type RuleOf<N extends SqliteNode> = Rule<N, SqliteNode, Details>;

export function idOf(kind: SqliteNode['kind'], ...names: string[]): string {
  return nodeId(kind, ...names.map(fold));
}

/** Tables, views and indexes share their names. */
export function nameId(name: string): string {
  return nodeId('name', fold(name));
}

/** A table's statement before it changes. Its indexes and triggers that go, go first. */
export function oldBodyId(table: string): string {
  return nodeId('old body', fold(table));
}

/** A table's statement once changed. Its new indexes and triggers wait for that. */
export function newBodyId(table: string): string {
  return nodeId('new body', fold(table));
}

/** The names as they are before any rename. */
export const oldNamesId = nodeId('old names');
