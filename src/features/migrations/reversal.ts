import type { Renamable } from '../../core/schema/common.ts';
import type { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';

/** The schema from before a migration, with the hints that take its renames back. */
export function withRenamesUndone(before: Schema, renames: Renames): Schema {
  const hinted = <T extends Renamable & { name: string }>(object: T, newName: string): T =>
    newName === object.name ? object : { ...object, renamedFrom: newName };
  return {
    ...before,
    views: before.views.map((view) => hinted(view, renames.newName(view))),
    sequences: before.sequences.map((sequence) => hinted(sequence, renames.newName(sequence))),
    tables: before.tables.map((table) => {
      const renamed = { schema: table.schema, name: renames.newName(table) };
      return {
        ...hinted(table, renamed.name),
        columns: table.columns.map((column) => hinted(column, renames.newPartName('column', renamed, column.name))),
        indexes: table.indexes.map((index) => hinted(index, renames.newPartName('index', renamed, index.name))),
      };
    }),
  };
}
