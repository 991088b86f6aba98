import type { QualifiedName } from '../../../core/schema/common.ts';
import type { View } from '../../../core/schema/objects.ts';
import { subjectsOf, type Schema } from '../../../core/schema/schema.ts';
import { kindLackedBy } from '../../../core/schema/subjects.ts';
import type { Column, Index, Key, Table } from '../../../core/schema/table.ts';
import { TrueupError } from '../../../support/errors.ts';
import { Cursor } from '../syntax/cursor.ts';
import { typeLength } from '../catalog/tables.ts';
import { fold } from '../syntax.ts';

function refuse(feature: string, label: string): never {
  throw new TrueupError('unsupported-feature', `SQLite has no ${feature}, which ${label} needs.`, {
    hint: 'Remove it, or move it to a spec file that only other engines are given.',
  });
}

/** Throws for the first thing in a spec that SQLite has no form of. Comments are not among them: they are ignored. */
export function refuseUnsupported(schema: Schema): void {
  for (const subject of subjectsOf(schema)) {
    const feature = kindLackedBy('sqlite', subject);
    if (feature) refuse(feature, subject.object.name ?? 'the spec');
  }
  for (const { name } of schema.schemas) checkSchema({ schema: name, name });
  schema.sqlObjects.forEach(checkSchema);
  schema.tables.forEach(checkTable);
  schema.views.forEach(checkView);
}

export function checkSchema({ schema, name }: QualifiedName): void {
  if (schema !== undefined && fold(schema) !== 'main') refuse(`schema called ${schema}`, name);
}

export function checkTable(table: Table): void {
  checkSchema(table);
  if (table.exclusions.length > 0) refuse('exclusion constraints', table.name);
  for (const { references } of table.foreignKeys) checkSchema({ schema: references.schema, name: table.name });
  for (const key of [...(table.primaryKey ? [table.primaryKey] : []), ...table.uniques]) {
    if (key.deferrable) refuse('deferrable keys', table.name);
    checkParts(key, table.name);
  }
  table.indexes.forEach(checkIndex);
}

const validTypes = new Set<string>();

export function checkType({ name, type }: Column, table: Table): void {
  const fail = (hint: string): never => {
    throw new TrueupError('invalid-type', `"${type}" cannot be the type of ${table.name}.${name}.`, { hint });
  };
  if (table.sqlite?.strict && !/^\W?(?:int|integer|real|text|blob|any)\W?$/i.test(type))
    fail('A STRICT table takes only int, integer, real, text, blob and any.');
  if (validTypes.has(type)) return;
  const cursor = new Cursor(type);
  if (typeLength(cursor) !== cursor.remaining)
    fail('To SQLite a type is a name, with any numbers after it. Constraints and collations have keys of their own.');
  validTypes.add(type);
}

export function checkIndex(index: Index): void {
  if (index.method !== undefined && index.method !== 'btree') refuse(`${index.method} indexes`, index.name);
  checkParts(index, index.name);
}

export function checkView(view: View): void {
  checkSchema(view);
  if (view.materialized) refuse('materialized views', view.name);
  if (view.checkOption) refuse('check option for views', view.name);
}

function checkParts({ include, columns }: Key | Index, label: string): void {
  if (include?.length) refuse('included columns', label);
  for (const { nulls, length, opclass } of columns) {
    if (nulls) refuse('NULLS FIRST or LAST in indexes', label);
    if (length !== undefined) refuse('prefix indexes', label);
    if (opclass !== undefined) refuse('operator classes', label);
  }
}
