import type { ForeignKey, KeyPart, Table } from '../../../core/schema/table.ts';
import { byName, fold } from '../syntax.ts';

type Speller = (name: string) => string;

/** Gives a name as the one of `objects` that SQLite would take it for is spelled. */
export function spellerOf(objects: readonly { readonly name: string }[] = []): Speller {
  let names: Map<string, { readonly name: string }> | undefined;
  return (name) => {
    // Names are mostly spelled right, and a short list is searched sooner than it is indexed.
    if (objects.length <= 32 && objects.some((object) => object.name === name)) return name;
    return (names ??= byName(objects)).get(fold(name))?.name ?? name;
  };
}

/** Spells every reference to a table or a column as that is declared, since shared code compares names exactly. */
export function alignReferences(tables: readonly Table[]): Table[] {
  const known = byName(tables.map((table) => ({ name: table.name, column: spellerOf(table.columns) })));
  return tables.map((table) => {
    const column = known.get(fold(table.name))?.column ?? spellerOf();
    const keyed = <T extends { readonly columns: readonly KeyPart[] }>(key: T): T => ({
      ...key,
      columns: key.columns.map((part) => (part.name === undefined ? part : { ...part, name: column(part.name) })),
    });
    const foreignKey = (key: ForeignKey): ForeignKey => {
      const parent = known.get(fold(key.references.table));
      const { columns } = key.references;
      const references = parent && { table: parent.name, ...(columns && { columns: columns.map(parent.column) }) };
      return { ...key, columns: key.columns.map(column), references: references ?? key.references };
    };
    return {
      ...table,
      ...(table.primaryKey && { primaryKey: keyed(table.primaryKey) }),
      uniques: table.uniques.map(keyed),
      indexes: table.indexes.map(keyed),
      foreignKeys: table.foreignKeys.map(foreignKey),
    };
  });
}
