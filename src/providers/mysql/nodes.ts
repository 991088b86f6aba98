import { nodeId, type SchemaNode } from '../../planner/node.ts';
import type { Difference, PlanContext, Rule } from '../../planner/rule.ts';
import type { Namespace, Sequence, View } from '../../core/schema/objects.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import type { Check, Column, ForeignKey, Index, Key, Table } from '../../core/schema/table.ts';
import type { Details } from './model/details.ts';

/** A part of a table, with the table as its own side has it. */
export interface Part<T> {
  readonly table: Table;
  readonly part: T;
}

/** A live program. `recased` marks one that differs from the spec's only in the case of a name where that counts. */
export type LiveProgram = SqlObject & { readonly recased?: true };

export type DatabaseNode = SchemaNode<'database', Namespace>;
export type TableNode = SchemaNode<'table', Table>;
export type ColumnNode = SchemaNode<'column', Part<Column>>;
export type PrimaryKeyNode = SchemaNode<'primaryKey', Part<Key>>;
export type IndexNode = SchemaNode<'index', Part<Index>>;
export type CheckNode = SchemaNode<'check', Part<Check>>;
export type ForeignKeyNode = SchemaNode<'foreignKey', Part<ForeignKey>>;
export type ViewNode = SchemaNode<'view', View>;
export type SequenceNode = SchemaNode<'sequence', Sequence>;
/** A function, a procedure or an event. */
export type ProgramNode = SchemaNode<'program', SqlObject>;
export type TriggerNode = SchemaNode<'trigger', SqlObject>;

export type MysqlNode =
  | DatabaseNode
  | TableNode
  | ColumnNode
  | PrimaryKeyNode
  | IndexNode
  | CheckNode
  | ForeignKeyNode
  | ViewNode
  | SequenceNode
  | ProgramNode
  | TriggerNode;

export type Context = PlanContext<MysqlNode, Details>;
export type RuleOf<N extends MysqlNode> = Rule<N, MysqlNode, Details>;
export type DifferenceOf<N extends MysqlNode> = Difference<N, MysqlNode>;

export const ids = {
  database: nodeId('database'),
  table: (name: string) => nodeId('table', name),
  column: (table: string, name: string) => nodeId('column', table, name),
  /** The primary key is the index PRIMARY. */
  index: (table: string, name: string) => nodeId('index', table, name),
  check: (table: string, name: string) => nodeId('check', table, name),
  foreignKey: (table: string, name: string) => nodeId('foreignKey', table, name),
  view: (name: string) => nodeId('view', name),
  sequence: (name: string) => nodeId('sequence', name),
  /** The server ignores the case of the names of routines and events. */
  program: ({ kind, name }: Pick<SqlObject, 'kind' | 'name'>) =>
    nodeId(kind, kind === 'trigger' ? name : name.toLowerCase()),
  /** No object, but what a table's ALTER destroys: the table as it is now. */
  oldShape: (table: string) => nodeId('old shape', table),
};
