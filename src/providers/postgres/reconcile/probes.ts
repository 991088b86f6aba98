import type { View } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { rangeDefinition, sources } from '../catalog/definitions.ts';
import { collate } from '../render/pieces.ts';
import { viewColumnList } from '../render/views.ts';
import { columnsIn } from '../syntax/references.ts';
import { isGlobal, parseStatement, placed } from '../syntax/statements.ts';
import { literal, qualified, quote, words } from '../syntax.ts';
import type { Typed } from '../types.ts';
import { probeTable as probe, type Probe, type ProbeFor } from './judge.ts';

export type Holder = Pick<Table, 'name' | 'columns'>;

const probeName = 'trueup_probe';
const probeClass = `'${probe}'::regclass`;

/** A partitioned table has no files, and so is far quicker to make than a plain one. */
export const withoutStorage = 'PARTITION BY LIST (trueup_key)';

function typed({ type, collation }: Typed): string {
  return words(type, collate(collation));
}

function definitionOf(column: Column): string {
  return `${quote(column.name)} ${typed(column)}`;
}

/** `opening` is its CREATE TABLE up to the last column. */
type StandIn = Record<'name' | 'oid' | 'opening', string>;

/**
 * An empty stand-in for a table, with only the columns that the texts mention. It has the table's name only where they
 * mention that, so that equal questions about different tables are asked once.
 */
export function standIn(table: Holder, texts: readonly string[]): StandIn {
  const text = texts.join('\n');
  const named = columnsIn(text, [table]).length > 0;
  const mentioned = new Set(columnsIn(text, table.columns));
  const columns = table.columns.filter(({ name }) => named || mentioned.has(name)).map(definitionOf);
  const name = named ? `pg_temp.${quote(table.name)}` : probe;
  const opening = `CREATE TEMP TABLE ${name} (${[...columns, 'trueup_key int'].join(', ')}`;
  return { name, oid: `${literal(name)}::regclass`, opening };
}

/** For a probe that starts from a stand-in for the table. */
function onStandIn(table: Holder, make: (standIn: StandIn) => Probe): ProbeFor {
  return (texts) => make(standIn(table, texts));
}

const readDefault = (oid: string): string =>
  `SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = ${oid}`;

export const typeProbe: Probe = {
  before: `CREATE TYPE ${probe} AS (value `,
  after: ')',
  read: `SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = ${probeClass} AND attnum = 1`,
};

export function defaultProbe(column: Typed): Probe {
  return {
    before: `CREATE TEMP TABLE ${probe} (trueup_key int, value ${typed(column)} DEFAULT (`,
    after: `)) ${withoutStorage}`,
    read: readDefault(probeClass),
  };
}

export function generatedProbe(table: Holder, column: Typed): ProbeFor {
  return onStandIn(table, ({ oid, opening }) => ({
    before: `${opening}, trueup_value ${typed(column)} GENERATED ALWAYS AS (`,
    after: `) STORED) ${withoutStorage}`,
    read: readDefault(oid),
  }));
}

export function checkProbe(table: Holder): ProbeFor {
  return onStandIn(table, ({ oid, opening }) => ({
    before: `${opening}, CHECK (`,
    after: `)) ${withoutStorage}`,
    read: `SELECT pg_get_expr(conbin, conrelid) FROM pg_constraint WHERE conrelid = ${oid} AND contype = 'c'`,
  }));
}

export function exclusionProbe(table: Holder): ProbeFor {
  return onStandIn(table, ({ oid, opening }) => ({
    before: `${opening}, EXCLUDE `,
    after: ')',
    read: `SELECT substr(pg_get_constraintdef(oid), 9) FROM pg_constraint WHERE conrelid = ${oid} AND contype = 'x'`,
  }));
}

const readIndex = `SELECT substring(pg_get_indexdef(${literal('pg_temp.trueup_index')}::regclass) FROM ' (USING .*)')`;

export function indexProbe(table: Holder): ProbeFor {
  return onStandIn(table, ({ name, opening }) => ({
    before: `${opening}) ${withoutStorage}; CREATE INDEX trueup_index ON ${name} `,
    after: '',
    read: readIndex,
  }));
}

function copyOf(view: View): string {
  return `CREATE TEMP TABLE ${quote(view.name)} (LIKE ${qualified(view)})`;
}

export function viewIndexProbe(view: View): Probe {
  return {
    before: `${copyOf(view)}; CREATE INDEX trueup_index ON pg_temp.${quote(view.name)} `,
    after: '',
    read: readIndex,
  };
}

export function viewDefaultProbe(view: View, column: string): Probe {
  const name = `pg_temp.${quote(view.name)}`;
  return {
    before: `${copyOf(view)}; ALTER TABLE ${name} ALTER ${quote(column)} SET DEFAULT `,
    after: '',
    read: readDefault(`${literal(name)}::regclass`),
  };
}

export function partitionKeyProbe(table: Holder): ProbeFor {
  return onStandIn(table, ({ oid, opening }) => ({
    before: `${opening}) PARTITION BY `,
    after: '',
    read: `SELECT pg_get_partkeydef(${oid})`,
  }));
}

export function boundProbe(parent: Table): Probe {
  const key = parent.postgres?.partitionBy ?? '';
  const { name, opening } = standIn(parent, [key]);
  return {
    before: `${opening}) PARTITION BY ${key}; CREATE TEMP TABLE trueup_part PARTITION OF ${name} `,
    after: withoutStorage,
    read: `SELECT pg_get_expr(relpartbound, 0) FROM pg_class WHERE oid = 'pg_temp.trueup_part'::regclass`,
  };
}

export function domainCheckProbe(domain: Typed): Probe {
  return {
    before: `CREATE DOMAIN ${probe} AS ${typed(domain)} CHECK (`,
    after: ')',
    read: `SELECT pg_get_expr(conbin, 0) FROM pg_constraint WHERE contypid = '${probe}'::regtype AND contype = 'c'`,
  };
}

export function rangeProbe(server: ServerInfo): Probe {
  return {
    before: `CREATE TYPE ${probe} AS RANGE (`,
    after: ')',
    read: `SELECT ${rangeDefinition(server)} FROM pg_range WHERE rngtypid = '${probe}'::regtype`,
  };
}

function viewHead(view: View): string {
  return words('TEMP VIEW', probeName, viewColumnList(view), 'AS ');
}

export function viewProbe(view: View): Probe {
  return { before: `CREATE ${viewHead(view)}`, after: '', read: `SELECT btrim(pg_get_viewdef(${probeClass}), ' ;')` };
}

export const succeeded = 'SELECT';

/** Gives `succeeded` if the text can take the place of the live view's query with CREATE OR REPLACE. */
export function replacementProbe(live: View, desired: View): Probe {
  return {
    before: `CREATE ${viewHead(live)}${live.sql};\nCREATE OR REPLACE ${viewHead(desired)}`,
    after: '',
    read: `SELECT '${succeeded}'`,
  };
}

/** The object's statement, changed so that it makes a temporary object or one of another name. */
export function temporary(object: SqlObject): string {
  const { kind, name, table } = object;
  if (kind === 'cast') return object.sql;
  const place = isGlobal(kind) ? { name: probeName } : { schema: 'pg_temp', name: table ?? name };
  return placed(kind, parseStatement(object), place);
}

/** `holder` is the table or the view that a trigger or a rule is on. */
export function statementProbe(object: SqlObject, holder: Table | View | undefined, server: ServerInfo): Probe {
  const { kind, name } = object;
  const source = sources(server)[kind];
  if (!source) throw new Error(`PostgreSQL has no ${kind}.`);
  const { catalog, definition, where = 'true', table, prefix } = source;
  const probeOf = (before: string, condition: string): Probe => ({
    before,
    after: '',
    read: `SELECT ${definition} FROM ${catalog} o WHERE ${where} AND ${condition}`,
  });
  if (kind === 'cast') {
    const types = name.split(' AS ').map((type) => `${literal(type)}::regtype`);
    return probeOf(`DROP CAST IF EXISTS (${name});`, `(castsource, casttarget) = (${types.join(', ')})`);
  }
  if (isGlobal(kind)) return probeOf('', `${prefix}name = '${probeName}'`);
  if (!holder) return probeOf('', `${prefix}namespace = pg_my_temp_schema() AND ${prefix}name = ${literal(name)}`);
  const copy = `pg_temp.${quote(holder.name)}`;
  const creation =
    'sql' in holder
      ? `CREATE TEMP VIEW ${copy} AS SELECT * FROM ${qualified(holder)};`
      : `CREATE TEMP TABLE ${copy} (${holder.columns.map(definitionOf).join(', ')});`;
  return probeOf(creation, `${table} = ${literal(copy)}::regclass`);
}
