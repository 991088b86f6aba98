import type { Schema } from '../../core/schema/schema.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import type { Column, DefaultValue, Index, Table } from '../../core/schema/table.ts';
import { statedEncoding } from './model/collations.ts';
import { defaultOf } from './model/columns.ts';
import { canonicalDefault, constantOf, literalDefault } from './model/defaults.ts';
import { helperPrefix, type Details, type MysqlCatalog } from './model/details.ts';
import { programSql } from './render/programs.ts';
import { withoutDefaults } from './resolve/sequences.ts';
import { sparse } from './model/sparse.ts';
import { programOf, triggerSlot } from './syntax/program.ts';
import { parseType } from './types.ts';
import { capabilitiesOf } from './capabilities.ts';

/** Names of constraints and indexes always stay, since one with no name would match an equal one of any name. */
export function simplify({ schema, details }: MysqlCatalog): Schema {
  if (!details) return schema;
  return {
    ...schema,
    sequences: schema.sequences.map(withoutDefaults),
    tables: schema.tables.map((table) => simplifyTable(table, details)),
    views: schema.views.map((view) => withoutUsualOptions(view, details)),
    sqlObjects: simplifyPrograms(schema.sqlObjects, details),
  };
}

/** Tables that state no collation follow the database's, and those that say nothing of versioning would keep it. */
export function restate(catalog: MysqlCatalog): Schema {
  const { database: name = '', details } = catalog;
  const schema = simplify(catalog);
  const tables = capabilitiesOf(catalog.server).systemVersioning
    ? schema.tables.map((table) => ({ ...table, mysql: { systemVersioning: false, ...table.mysql } }))
    : schema.tables;
  return { ...schema, tables, schemas: details ? [{ name, mysql: { collation: details.collation } }] : [] };
}

/** Without the definer and the mode that it would get anyway. */
export function withoutUsualOptions<T extends { readonly mysql?: SqlObject['mysql'] }>(
  object: T,
  details: Details | undefined,
): T {
  const { definer, sqlMode } = object.mysql ?? {};
  return sparse({
    ...object,
    mysql: {
      ...object.mysql,
      definer: definer === details?.account ? undefined : definer,
      sqlMode: sqlMode === details?.sqlMode ? undefined : sqlMode,
    },
  });
}

function simplifyTable(table: Table, details: Details): Table {
  const { engine, collation } = table.mysql ?? {};
  // Always stated, since the database that the spec is applied to may have another default.
  const encoding = statedEncoding(collation, undefined, details.defaultCollations);
  const isConstraint = ({ unique, method, mysql }: Index): boolean => unique === true && !method && !mysql;
  return sparse({
    ...table,
    columns: table.columns
      .filter(({ name }) => !name.startsWith(helperPrefix))
      .map((column) => simplifyColumn(column, table, details)),
    uniques: table.indexes.filter(isConstraint).map(({ name, columns, comment }) => sparse({ name, columns, comment })),
    indexes: table.indexes.filter((index) => !isConstraint(index)),
    mysql: {
      ...table.mysql,
      engine: engine === 'InnoDB' ? undefined : engine,
      charset: encoding.charset,
      collation: encoding.collation,
    },
  });
}

function simplifyColumn(column: Column, { primaryKey, mysql }: Table, { defaultCollations }: Details): Column {
  const { charset, collation } = statedEncoding(column.collation, mysql?.collation, defaultCollations);
  const notNull = column.notNull && !primaryKey?.columns.some(({ name }) => name === column.name);
  return sparse({
    ...column,
    collation,
    notNull,
    default: simplifyDefault(column),
    mysql: { ...column.mysql, charset },
  });
}

function simplifyDefault(column: Column): DefaultValue | undefined {
  const value = defaultOf(column);
  const text = value === undefined ? undefined : constantOf(value);
  if (text === undefined || text.includes('\0')) return column.default;
  const type = parseType(column.type);
  const sql = literalDefault(text, type);
  return sql !== undefined && canonicalDefault(sql, type) === value ? { literal: text } : column.default;
}

/** A trigger says which it follows, so that the order outlasts being written one to a file. */
function simplifyPrograms(objects: readonly SqlObject[], details: Details): SqlObject[] {
  const previous = new Map<string, string>();
  const unscheduled = new Set(details.startedAtCreation);
  return objects.map((object) => {
    let program = programOf(object);
    if (!program) return object;
    if (program.kind === 'trigger') {
      const trigger = previous.get(triggerSlot(object));
      previous.set(triggerSlot(object), program.name);
      if (trigger !== undefined) program = { ...program, order: { side: 'follows', trigger } };
    } else if (program.kind === 'event' && unscheduled.has(object.name)) {
      program = { ...program, schedule: { ...program.schedule, starts: undefined } };
    }
    return withoutUsualOptions({ ...object, table: undefined, sql: programSql(program) }, details);
  });
}
