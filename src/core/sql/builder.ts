import { DeleteBuilder, InsertBuilder, tableOf, UpdateBuilder } from './builder/changes.ts';
import { type Operand, type QueryInput, queryOf } from './builder/operands.ts';
import { CompoundBuilder, fieldOf, SelectBuilder } from './builder/queries.ts';
import type { Name } from './tree/names.ts';
import type { CompoundOperator } from './tree/statements.ts';

export { sql } from './builder/expressions.ts';
export { SqlExpression } from './builder/operands.ts';

/** Builds statements without SQL text. Each type has a builder that offers only what the type can hold. */
export class SqlBuilder {
  private constructor() {}

  /** A string is a column's name here, or `*`. */
  static select(...fields: readonly (Name | Operand)[]): SelectBuilder {
    return new SelectBuilder({ kind: 'select', fields: fields.map((field) => fieldOf(field)) });
  }

  static compound(operator: CompoundOperator, ...queries: readonly QueryInput[]): CompoundBuilder {
    return new CompoundBuilder({ kind: 'compound', operator, queries: queries.map(queryOf) });
  }

  static insert(table: Name): InsertBuilder {
    return new InsertBuilder({ kind: 'insert', table: tableOf(table) });
  }

  static update(table: Name): UpdateBuilder {
    return new UpdateBuilder({ kind: 'update', table: tableOf(table), set: [] });
  }

  static delete(table: Name): DeleteBuilder {
    return new DeleteBuilder({ kind: 'delete', table: tableOf(table) });
  }
}
