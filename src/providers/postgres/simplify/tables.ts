import { isDeepStrictEqual } from 'node:util';
import { nameKey } from '../../../core/schema/common.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import type { PostgresCatalog } from '../catalog.ts';
import { defaultPartName } from '../model/default-names.ts';
import { inheritedColumns, isOwn } from '../model/inheritance.ts';
import { plainDefault, sqlOfDefault } from '../model/defaults.ts';
import { defaultName } from '../model/names.ts';
import {
  Families,
  indexedParts,
  indexOptions,
  isPartition,
  parentNames,
  present,
  withIndexedParts,
  withOptions,
  type Indexed,
  type TablePart,
} from '../model/parts.ts';
import { indexShape } from '../render/index-clauses.ts';
import { briefCounter, drawsFrom, nextval } from '../model/sequences.ts';
import { readName } from '../syntax.ts';
import { serialTypes } from '../types.ts';

const serialFor = new Map([...serialTypes].map(([serial, type]) => [type, serial]));

/** The sequences, by `nameKey`, that are just what a serial type makes. */
export function findSerials({ schema }: PostgresCatalog): Set<string> {
  const tables = Families.of(schema);
  const serials = schema.sequences.filter((sequence) => {
    const table = sequence.ownedBy && tables.get({ schema: sequence.schema, name: sequence.ownedBy.table });
    const column = table?.columns.find(({ name }) => name === sequence.ownedBy?.column);
    if (!table || !column?.notNull || !isOwn(column) || column.type !== sequence.type) return false;
    return (
      sqlOfDefault(column) === nextval(sequence) &&
      sequence.name === defaultName(table.name, [column.name], 'seq') &&
      !present({ ...briefCounter(sequence), cycle: sequence.cycle, comment: sequence.comment }) &&
      sequence.postgres?.unlogged === table.postgres?.unlogged
    );
  });
  return new Set(serials.map(nameKey));
}

export function simplifyTables({ schema }: PostgresCatalog, serials: ReadonlySet<string>): Table[] {
  const families = Families.of(schema);
  return schema.tables.map((table) => {
    const given = inheritedColumns(families.parents(table));
    // A filter that leaves out a parent's column leaves out its copies.
    const hasAllParents = families.parents(table).length === parentNames(table).length;
    const isLeftOut = (column: Column): boolean =>
      hasAllParents && !isOwn(column) && !isInAncestor(column, table, families);
    const unnamed = <P extends TablePart>(part: P): P['object'] => {
      const { name, ...rest } = part.object;
      return name === defaultPartName(part, table) ? rest : part.object;
    };
    const parts = indexedParts(table).filter((part, _, all) => !isImplied(part, all, table, families.parents(table)));
    return {
      ...withIndexedParts(
        table,
        parts.map((part) => (part.kind === 'index' ? part : ({ ...part, object: unnamed(part) } as Indexed))),
      ),
      columns: table.columns
        .filter((column) => !isLeftOut(column))
        .filter((column) => !isDeepStrictEqual(withOptions(column, { notNullName: undefined }), given.get(column.name)))
        .map((column) => simplifyColumn(column, table, serials)),
      checks: table.checks.filter(isOwn),
      foreignKeys: table.foreignKeys.filter(isOwn).map((object) => unnamed({ kind: 'foreignKey', table, object })),
    };
  });
}

function isInAncestor({ name }: Column, table: Table, families: Families): boolean {
  return families.ancestors(table).some((above) => {
    const isTop = families.parents(above).length < parentNames(above).length;
    return above.columns.some((column) => column.name === name && (isOwn(column) || isTop));
  });
}

/** True of what a partition has from its parent, unless its name or an equal neighbour calls for a mention. */
export function isImplied(part: Indexed, all: readonly Indexed[], table: Table, parents: readonly Table[]): boolean {
  const { attachedTo, nullsNotDistinct: _nulls, with: settings, tablespace, ...others } = indexOptions(part);
  if (attachedTo === undefined || part.object.comment !== undefined || present(others)) return false;
  const above = parents.flatMap(indexedParts).find(({ object }) => object.name === readName(attachedTo).name);
  if (!above || indexOptions(above).only || !isDeepStrictEqual(settings, indexOptions(above).with)) return false;
  if (tablespace !== indexOptions(above).tablespace) return false;
  const shape = indexShape(part);
  return (
    part.object.name === defaultPartName(part, table) &&
    !all.some((other) => other !== part && indexShape(other) === shape)
  );
}

function simplifyColumn(full: Column, table: Table, serials: ReadonlySet<string>): Column {
  const { notNull, default: _default, autoIncrement, ...column } = full;
  const { notNullName, sequence: { name: sequenceName, ...sequence } = {}, identity, inherited } = full.postgres ?? {};
  const usualName = (name: string | undefined, suffix: string): boolean =>
    name === defaultName(table.name, [column.name], suffix);
  const drawn = drawsFrom(full);
  const serial = drawn && serials.has(nameKey(drawn)) && drawn.schema === table.schema && usualName(drawn.name, 'seq');
  const sql = serial ? undefined : sqlOfDefault(full);
  const implied = serial || autoIncrement || table.primaryKey?.columns.some(({ name }) => name === column.name);
  return withOptions(
    {
      ...column,
      ...(serial && { type: serialFor.get(column.type) ?? column.type }),
      ...(notNull && !implied && { notNull }),
      ...(autoIncrement && !identity && { autoIncrement }),
      ...(sql !== undefined && { default: plainDefault(sql, column.type) }),
    },
    {
      sequence: present({ name: usualName(sequenceName, 'seq') ? undefined : sequenceName, ...sequence }),
      notNullName: inherited || usualName(notNullName, 'not_null') ? undefined : notNullName,
      inherited: inherited && !isPartition(table),
    },
  );
}
