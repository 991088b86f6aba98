import { findTable } from '../future-rows.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { referencedTable, type Table } from '../../core/schema/table.ts';
import { groupBy } from '../../support/collections.ts';

/** A foreign key, with both of its ends spelled out. */
export interface Link {
  readonly child: Table;
  readonly columns: readonly string[];
  readonly parent: Table;
  readonly parentColumns: readonly string[];
}

/** A schema's foreign keys, from either end. */
export class Links {
  readonly #byChild: ReadonlyMap<Table, Link[]>;
  readonly #byParent: ReadonlyMap<Table, Link[]>;

  constructor(schema: Schema) {
    const all = schema.tables.flatMap((child) =>
      child.foreignKeys.flatMap((key): Link[] => {
        const parent = findTable(schema, referencedTable(key));
        const parentColumns = key.references.columns ?? parent?.primaryKey?.columns.flatMap(({ name }) => name ?? []);
        return parent && parentColumns ? [{ child, columns: key.columns, parent, parentColumns }] : [];
      }),
    );
    this.#byChild = groupBy(all, ({ child }) => child);
    this.#byParent = groupBy(all, ({ parent }) => parent);
  }

  from(child: Table): readonly Link[] {
    return this.#byChild.get(child) ?? [];
  }

  to(parent: Table): readonly Link[] {
    return this.#byParent.get(parent) ?? [];
  }
}
