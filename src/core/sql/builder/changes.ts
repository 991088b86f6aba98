import type { ColumnReference, Row } from '../tree/expressions.ts';
import { identifierOf, type Name, qualifiedNameOf } from '../tree/names.ts';
import type { Change, Delete, Insert, TableSource, Update } from '../tree/statements.ts';
import { invalidStatement } from '../tree/structure.ts';
import { expressionOf, narrowed, type Operand, type QueryInput, queryOf, type SqlExpression } from './operands.ts';
import { fieldOf } from './queries.ts';
import { StatementBuilder } from './statement-builder.ts';

export function tableOf(name: Name): TableSource {
  return { kind: 'table', name: qualifiedNameOf(name) };
}

function columnOf(name: Name): ColumnReference {
  return { kind: 'column', name: [identifierOf(name)] };
}

/** What INSERT, UPDATE and DELETE share. */
export abstract class ChangeBuilder<Tree extends Change> extends StatementBuilder<Tree> {
  /** Replaces the table. */
  table(name: Name): this {
    return this.change({ table: tableOf(name) } as Partial<Tree>);
  }

  /** Adds a result column. */
  returning(value: Name | SqlExpression, alias?: Name): this {
    const returning = [...(this.tree.returning ?? []), fieldOf(value, alias)];
    return this.change({ returning } as Partial<Change> as Partial<Tree>);
  }
}

/** With no values, it inserts one row of defaults. */
export class InsertBuilder extends ChangeBuilder<Insert> {
  /** Adds a column and its value, to insert one row. */
  set(column: Name, value: Operand): this {
    const [row, more] = this.#rows;
    if (more || (row?.items.length ?? 0) !== (this.tree.columns?.length ?? 0)) throw this.#mixed();
    const items = [...(row?.items ?? []), expressionOf(value)];
    return this.columns(column).change({ source: { kind: 'values', rows: [{ kind: 'row', items }] } });
  }

  /** Adds columns, for `values` or `select` to fill. */
  columns(name: Name, ...more: readonly Name[]): this {
    return this.change({ columns: [...(this.tree.columns ?? []), ...[name, ...more].map(columnOf)] });
  }

  /** Adds rows. */
  values(rows: readonly (readonly Operand[])[]): this {
    const added = rows.map((row): Row => ({ kind: 'row', items: row.map(expressionOf) }));
    return this.change({ source: { kind: 'values', rows: [...this.#rows, ...added] } });
  }

  /** Inserts the rows of a query. */
  select(query: QueryInput): this {
    if (this.#rows.length > 0) throw this.#mixed();
    return this.change({ source: queryOf(query) });
  }

  get #rows(): readonly Row[] {
    const { source } = this.tree;
    if (source && source.kind !== 'values') throw this.#mixed();
    return source?.rows ?? [];
  }

  #mixed(): Error {
    return invalidStatement('The INSERT has its rows in two ways', 'Use one of set(), values() and select().');
  }
}

/** What UPDATE and DELETE share. */
export abstract class FilteredBuilder<Tree extends Update | Delete> extends ChangeBuilder<Tree> {
  /** Adds a condition, which must hold along with any earlier ones. */
  where(condition: SqlExpression): this {
    return this.change({ where: narrowed(this.tree.where, condition) } as Partial<Tree>);
  }

  clear(clause: 'where'): this {
    return this.change({ [clause]: undefined } as Partial<Tree>);
  }
}

export class UpdateBuilder extends FilteredBuilder<Update> {
  set(column: Name, value: Operand): this {
    return this.change({
      set: [...this.tree.set, { kind: 'assignment', columns: [columnOf(column)], value: expressionOf(value) }],
    });
  }
}

export class DeleteBuilder extends FilteredBuilder<Delete> {}
