import { nameKey, nameLabel, type QualifiedName } from '../../../core/schema/common.ts';
import type { Sequence } from '../../../core/schema/objects.ts';
import { findRenames } from '../../../core/schema/renames.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { didYouMean } from '../../../support/suggest.ts';
import { can } from '../capabilities.ts';
import type { PostgresCatalog } from '../catalog.ts';
import { ids } from '../model/ids.ts';
import { clip, defaultName } from '../model/names.ts';
import { Families, withOptions } from '../model/parts.ts';
import { briefCounter, counterKeys, drawsFrom, fullCounter, nextval, type CounterOptions } from '../model/sequences.ts';
import { serialTypes } from '../types.ts';
import { invalid } from './tables.ts';

const counts = (column: Column): boolean => Boolean(column.autoIncrement) || serialTypes.has(column.type);

/** The numbers as the server prints them. */
export function plainNumbers(options: Omit<CounterOptions, 'cycle'>, label: string): CounterOptions {
  const entries = counterKeys.flatMap((key) => {
    const text = options[key];
    if (text === undefined) return [];
    if (!/^[+-]?\d+$/.test(text))
      throw invalid(`${label} has ${JSON.stringify(text)} as its ${key}.`, 'Give a whole number.');
    return [[key, String(BigInt(text))] as const];
  });
  return Object.fromEntries(entries);
}

/**
 * Gives each identity column the name of its sequence, and turns each serial column into an integer one with a
 * sequence. A column that has a sequence already keeps it, and also its name unless the table is exact.
 */
export function resolveCounters(schema: Schema, catalog: PostgresCatalog): Schema {
  const counting = schema.tables.filter((table) => table.columns.some(counts));
  if (counting.length === 0) return schema;
  const { names, formerNames } = sequenceNames(counting, schema, catalog);
  const sequences = new Map(schema.sequences.map((sequence) => [nameKey(sequence), sequence]));
  const resolveColumn = (table: Table, column: Column): Column => {
    const name = names.get(column);
    if (name === undefined) return column;
    const type = serialTypes.get(column.type);
    if (!type) return withOptions(column, { sequence: { name, ...identityOptions(table, column) } });
    const sequence: Sequence = {
      schema: table.schema,
      name,
      ...(formerNames.has(column) && formerNames.get(column) !== name && { renamedFrom: formerNames.get(column) }),
      ...fullCounter({ type }),
      ownedBy: { table: table.name, column: column.name },
      ...(table.postgres?.unlogged && can(catalog.server, 'unloggedSequences') && { postgres: { unlogged: true } }),
    };
    if (!sequences.has(nameKey(sequence))) sequences.set(nameKey(sequence), sequence);
    return { ...column, type, default: { sql: nextval(sequence) } };
  };
  const tables = schema.tables.map((table) =>
    table.columns.some(counts)
      ? { ...table, columns: table.columns.map((column) => resolveColumn(table, column)) }
      : table,
  );
  return { ...schema, tables, sequences: [...sequences.values()] };
}

function identityOptions(table: Table, column: Column): Record<string, string> {
  const label = `The identity of ${nameLabel(table)}.${column.name}`;
  const { cycle = 'false', ...options } = column.postgres?.sequence ?? {};
  const known = ['name', ...counterKeys, 'cycle', 'comment'];
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw invalid(`${label} has no option "${unknown}".`, didYouMean(unknown, known) ?? `Use ${known.join(', ')}.`);
  if (!/^(true|false)$/i.test(cycle))
    throw invalid(`${label} has ${JSON.stringify(cycle)} as its cycle.`, 'Use true or false.');
  return {
    ...briefCounter({ ...plainNumbers(options, label), type: column.type }),
    ...(/true/i.test(cycle) && { cycle: 'true' }),
    ...(options.comment && { comment: options.comment }),
  };
}

function sequenceNames(
  tables: readonly Table[],
  schema: Schema,
  catalog: PostgresCatalog,
): Record<'names' | 'formerNames', Map<Column, string>> {
  const renames = findRenames(schema, catalog.schema);
  const live = Families.of(catalog.schema);
  const ownerId = ({ schema: home, ownedBy }: Sequence): string | undefined =>
    ownedBy && ids.column({ schema: home, name: ownedBy.table }, ownedBy.column);
  const listed = indexBy(schema.sequences, ownerId);
  const liveSequences = indexBy(catalog.schema.sequences, nameKey);
  const taken = new Set([...schema.sequences, ...schema.tables, ...schema.views].map(nameKey));

  const presentName = (table: Table, column: Column): string | undefined => {
    const old: QualifiedName = { schema: table.schema, name: renames.oldName(table) };
    const oldName = renames.oldPartName('column', table, column.name);
    const found = live.get(old)?.columns.find(({ name }) => name === oldName);
    if (Boolean(found?.autoIncrement) !== Boolean(column.autoIncrement)) return undefined;
    const drawnName = found && drawsFrom(found)?.name;
    const drawn = drawnName && liveSequences.get(nameKey({ schema: old.schema, name: drawnName }));
    const name = drawn && ownerId(drawn) === ids.column(old, oldName) ? drawnName : found?.postgres?.sequence?.name;
    return name === undefined || taken.has(nameKey({ schema: old.schema, name })) ? undefined : name;
  };
  const formerNames = new Map<Column, string>();
  const keptName = (table: Table, column: Column): string | undefined => {
    const name = presentName(table, column);
    if (!table.postgres?.exact) return name;
    if (name !== undefined) formerNames.set(column, name);
    return undefined;
  };

  const choices: ((table: Table, column: Column) => string | undefined)[] = [
    (table, { name, autoIncrement, postgres }) =>
      autoIncrement ? postgres?.sequence?.name : listed.get(ids.column(table, name))?.name,
    keptName,
    (table, column) =>
      defaultName(table.name, [column.name], 'seq', (name) => taken.has(nameKey({ schema: table.schema, name }))),
  ];
  const names = new Map<Column, string>();
  for (const choose of choices) {
    for (const table of tables) {
      for (const column of table.columns) {
        const name = counts(column) && !names.has(column) ? choose(table, column) : undefined;
        if (name === undefined) continue;
        names.set(column, clip(name));
        taken.add(nameKey({ schema: table.schema, name }));
      }
    }
  }
  return { names, formerNames };
}
