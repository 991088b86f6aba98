import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import type { Renames } from '../../../core/schema/renames.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Check, Column, ForeignKey, Table } from '../../../core/schema/table.ts';
import { renameIdentifiers } from '../../../core/sql/names.ts';
import { inheritedChecks, isOwn } from '../model/inheritance.ts';
import {
  amended,
  Families,
  indexedParts,
  indexOptions,
  parentNames,
  withIndexedParts,
  withOptions,
} from '../model/parts.ts';
import { drawsFrom, nextval } from '../model/sequences.ts';
import { parseStatement, placed, placeOf } from '../syntax/statements.ts';
import { dialect, qualified, readName } from '../syntax.ts';
import { readType, writeType } from '../types.ts';

/** Carries the renames into the names that only this engine's options and texts hold. */
export function followRenames(live: Schema, renames: Renames): Schema {
  if (renames.list.length === 0) return live;
  const relation = (old: QualifiedName): QualifiedName => ({ schema: old.schema, name: renames.newName(old) });
  const sqlName = (sql: string): string => qualified(relation(readName(sql)));
  // A table or a view gives its name to the type of its rows.
  const type = (sql: string): string => {
    const read = readType(sql);
    return read.custom && renames.newName(read.custom) !== read.custom.name
      ? writeType({ ...read, custom: relation(read.custom) })
      : sql;
  };
  const signature = <T extends { readonly arguments?: string }>(old: T): T =>
    old.arguments ? { ...old, arguments: old.arguments.split(', ').map(type).join(', ') } : old;
  const column = (old: Column): Column => {
    const sequence = drawsFrom(old);
    return { ...old, type: type(old.type), ...(sequence && { default: { sql: nextval(relation(sequence)) } }) };
  };
  const table = (old: Table): Table => {
    const { partitionBy, partitionOf, inherits } = old.postgres ?? {};
    const parts = indexedParts(old).map((part) => {
      const { attachedTo } = indexOptions(part);
      if (!attachedTo || !partitionOf) return part;
      const { schema, name } = readName(attachedTo);
      const newName = renames.newPartName('index', relation(readName(partitionOf)), name);
      return amended(part, {}, { attachedTo: qualified({ schema, name: newName }) });
    });
    const foreignKeys = old.foreignKeys.map((key) =>
      withOptions(key, {
        onDeleteColumns: key.postgres?.onDeleteColumns?.map((name) => renames.newPartName('column', old, name)),
      }),
    );
    return withOptions(
      { ...withIndexedParts(old, parts), columns: old.columns.map(column), foreignKeys },
      {
        partitionBy: partitionBy && renameIdentifiers(partitionBy, dialect, renames.columnsOf(old)),
        partitionOf: partitionOf && sqlName(partitionOf),
        inherits: inherits?.map(sqlName),
      },
    );
  };
  const object = (old: SqlObject): SqlObject =>
    old.table === undefined ? signature(old) : { ...old, sql: placed(old.kind, parseStatement(old), placeOf(old)) };
  return {
    ...live,
    tables: live.tables.map(table),
    sqlObjects: live.sqlObjects.map(object),
    grants: live.grants?.map(signature),
  };
}

/** Leaves out the constraints that a live table has from a parent that it keeps. What it has from others becomes its own. */
export function withoutInherited(live: Schema, desired: Schema): Schema {
  const [found, wanted] = [Families.of(live), Families.of(desired)];
  const tables = live.tables.map((table) => {
    const parents = parentNames(table);
    if (parents.length === 0) return table;
    const other = wanted.get(table);
    const staying = new Set((other ? parentNames(other) : parents).map(nameKey));
    const kept = parents.filter((parent) => staying.has(nameKey(parent)));
    const keepsAll = kept.length === parents.length;
    const ancestors = kept.flatMap((parent) => [found.get(parent) ?? [], found.ancestors(parent)].flat());
    const covered = new Set(inheritedChecks(ancestors).map(({ name }) => name));
    const stillAbove = new Set(
      wanted.ancestors(table).flatMap(({ checks, foreignKeys }) => [...checks, ...foreignKeys].map(({ name }) => name)),
    );
    const own = <T extends Check | ForeignKey>(
      list: readonly T[],
      listed: readonly T[] = [],
      from: ReadonlySet<unknown> = new Set(),
    ): T[] =>
      list.filter(
        (one) =>
          (listed.some(({ name }) => name === one.name) && (isOwn(one) || !keepsAll || stillAbove.has(one.name))) ||
          !(from.has(one.name) || (keepsAll && !isOwn(one))),
      );
    return {
      ...table,
      checks: own(table.checks, other?.checks, covered),
      foreignKeys: own(table.foreignKeys, other?.foreignKeys),
    };
  });
  return { ...live, tables };
}
