import { findTable } from '../future-rows.ts';
import type { IncomingKey, RowRules } from '../row-rules.ts';
import type { Session } from '../../core/connection/session.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { referencedTable, type ReferentialAction, type Table } from '../../core/schema/table.ts';
import { groupBy } from '../../support/collections.ts';

/** A foreign key, with both of its ends spelled out. */
export interface Reference {
  readonly child: Table;
  readonly columns: readonly string[];
  readonly parent: Table;
  readonly parentColumns: readonly string[];
  readonly onUpdate?: ReferentialAction;
}

/** A schema's foreign keys, from either end. */
export class ForeignKeys {
  readonly #byChild: ReadonlyMap<Table, Reference[]>;
  readonly #byParent: ReadonlyMap<Table, Reference[]>;

  constructor(schema: Schema) {
    const all = schema.tables.flatMap((child) =>
      child.foreignKeys.flatMap((key): Reference[] => {
        const parent = findTable(schema, referencedTable(key));
        const parentColumns = key.references.columns ?? parent?.primaryKey?.columns.flatMap(({ name }) => name ?? []);
        return parent && parentColumns
          ? [{ child, columns: key.columns, parent, parentColumns, onUpdate: key.onUpdate }]
          : [];
      }),
    );
    this.#byChild = groupBy(all, ({ child }) => child);
    this.#byParent = groupBy(all, ({ parent }) => parent);
  }

  from(child: Table): readonly Reference[] {
    return this.#byChild.get(child) ?? [];
  }

  to(parent: Table): readonly Reference[] {
    return this.#byParent.get(parent) ?? [];
  }
}

/** The foreign keys that reach a table's rows, and that `schema` does not show to do so. */
export async function unlistedKeys(
  rules: RowRules,
  session: Session,
  table: QualifiedName,
  schema: Schema,
): Promise<IncomingKey[]> {
  const keys = (await rules.outsideKeys?.(session, table)) ?? [];
  return keys.filter(({ child, isIndirect }) => isIndirect === true || !findTable(schema, child));
}
