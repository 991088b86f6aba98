import type { Catalog } from '../../schema/catalog.ts';
import { nameKey, nameLabel, type QualifiedName } from '../../schema/common.ts';
import type { Column, ForeignKey, Index, Key, Table } from '../../schema/table.ts';
import { dialectOf } from '../../sql/dialect.ts';
import { quoteIdentifier } from '../../sql/identifiers.ts';
import { quoteString } from '../../sql/literals.ts';
import { indexBy } from '../../../support/collections.ts';
import { engineOf, type EngineName } from '../../../support/engines.ts';
import { isNumberType, libgdaTypeName, type ValueType } from '../../values/value-type.ts';
import { builtInTypes, typeReader } from './types.ts';

export type MetaRecord = Readonly<Record<string, string | number | boolean | undefined>>;

const place = 'table_catalog table_schema table_name';

/** Each table's columns, in order. */
export const metaColumns = {
  _schemata: 'catalog_name schema_name schema_owner schema_internal schema_default',
  _builtin_data_types: 'short_type_name full_type_name gtype comments synonyms internal',
  _tables: `${place} table_type is_insertable_into table_comments table_short_name table_full_name table_owner`,
  _views: `${place} view_definition check_option is_updatable`,
  _columns: `${place} column_name ordinal_position column_default is_nullable data_type gtype character_maximum_length
    numeric_precision numeric_scale datetime_precision collation_name extra column_comments`,
  _table_constraints: `${place} constraint_name constraint_type check_clause is_deferrable initially_deferred`,
  _key_column_usage: `${place} constraint_name column_name ordinal_position`,
  _referential_constraints: `${place} constraint_name ref_table_catalog ref_table_schema ref_table_name
    ref_constraint_name match_option update_rule delete_rule`,
  _table_indexes: `${place} index_name is_unique index_def index_type`,
  _index_column_usage: `${place} index_name column_name column_expr ordinal_position`,
} as const;

export type MetaTableName = keyof typeof metaColumns;

export function metaColumnType(name: string): Extract<ValueType, 'boolean' | 'int' | 'string'> {
  if (/^(is_|initially_|internal|schema_(internal|default))/.test(name)) return 'boolean';
  return /_(position|length|precision|scale)$/.test(name) ? 'int' : 'string';
}

interface Constraint {
  readonly name: string;
  readonly type: string;
  readonly columns: readonly (string | undefined)[];
  readonly check?: string;
  readonly deferrable?: string;
  readonly foreignKey?: ForeignKey;
}

/** A catalog as the rows of libgda's meta tables. */
export class MetaTables implements Record<MetaTableName, () => MetaRecord[]> {
  readonly #catalog: Catalog;
  readonly #defaultSchema: string;

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
    this.#defaultSchema = catalog.defaultSchema ?? catalog.database ?? 'main';
  }

  _schemata(): MetaRecord[] {
    const schemas = indexBy([{ name: this.#defaultSchema }, ...this.#catalog.schema.schemas], ({ name }) => name);
    return [...schemas].map(([name, schema]) => ({
      catalog_name: this.#catalog.database,
      schema_name: name,
      schema_owner: this.#ownerOf(schema),
      schema_internal: false,
      schema_default: name === this.#defaultSchema,
    }));
  }

  _builtin_data_types(): MetaRecord[] {
    return builtInTypes(engineOf(this.#catalog.server.provider)).map(({ name, valueType, synonyms }) => ({
      short_type_name: name,
      full_type_name: name,
      gtype: libgdaTypeName(valueType),
      synonyms: synonyms.join(',') || undefined,
      internal: false,
    }));
  }

  _tables(): MetaRecord[] {
    const { tables, views } = this.#catalog.schema;
    const describe = (object: QualifiedName & { readonly comment?: string }, type: string): MetaRecord => ({
      ...this.#place(object),
      table_type: type,
      is_insertable_into: type === 'BASE TABLE' ? true : undefined,
      table_comments: object.comment,
      table_owner: this.#ownerOf(object),
      table_short_name: nameLabel(object),
      table_full_name: `${object.schema ?? this.#defaultSchema}.${object.name}`,
    });
    return [...tables.map((table) => describe(table, 'BASE TABLE')), ...views.map((view) => describe(view, 'VIEW'))];
  }

  _views(): MetaRecord[] {
    return this.#catalog.schema.views.map((view) => ({
      ...this.#place(view),
      view_definition: view.sql,
      check_option: view.checkOption?.toUpperCase(),
    }));
  }

  _columns(): MetaRecord[] {
    const readType = typeReader(engineOf(this.#catalog.server.provider));
    const ofViews = this.#catalog.schema.views.flatMap((view) =>
      (view.columns ?? []).map(({ name, comment }, index) => {
        return { ...this.#place(view), column_name: name, ordinal_position: index + 1, column_comments: comment };
      }),
    );
    const ofTables = this.#perTable((table) =>
      table.columns.map((column, index) => {
        const { name, valueType, sizes } = readType(column.type);
        const [size, scale] = sizes;
        return {
          column_name: column.name,
          ordinal_position: index + 1,
          column_default: this.#defaultOf(column),
          is_nullable: !column.notNull,
          data_type: name,
          gtype: libgdaTypeName(valueType),
          character_maximum_length: valueType === 'string' || valueType === 'binary' ? size : undefined,
          numeric_precision: isNumberType(valueType) ? size : undefined,
          numeric_scale: scale ?? (valueType === 'numeric' && size ? 0 : undefined),
          datetime_precision: valueType === 'time' || valueType === 'timestamp' ? size : undefined,
          collation_name: column.collation,
          extra: column.autoIncrement || this.#defaultOf(column)?.startsWith('nextval(') ? 'AUTO_INCREMENT' : undefined,
          column_comments: column.comment,
        };
      }),
    );
    return [...ofTables, ...ofViews];
  }

  _table_constraints(): MetaRecord[] {
    return this.#perTable((table) =>
      constraintsOf(table).map(({ name, type, check, deferrable }) => ({
        constraint_name: name,
        constraint_type: type,
        check_clause: check,
        is_deferrable: deferrable !== undefined,
        initially_deferred: deferrable === 'deferred',
      })),
    );
  }

  _key_column_usage(): MetaRecord[] {
    return this.#perTable((table) =>
      constraintsOf(table).flatMap(({ name, columns }) =>
        columns.map((column, index) => ({ constraint_name: name, column_name: column, ordinal_position: index + 1 })),
      ),
    );
  }

  _referential_constraints(): MetaRecord[] {
    const tables = indexBy(this.#catalog.schema.tables, nameKey);
    return this.#perTable((table) =>
      constraintsOf(table).flatMap(({ name, foreignKey }) => {
        if (!foreignKey) return [];
        const { schema, table: other, columns } = foreignKey.references;
        const parent = tables.get(nameKey({ schema, name: other }));
        const isTarget = (key: Constraint): boolean =>
          columns ? key.columns.toSorted().join('\0') === columns.toSorted().join('\0') : key.type === 'PRIMARY KEY';
        return {
          constraint_name: name,
          ref_table_catalog: this.#catalog.database,
          ref_table_schema: schema ?? this.#defaultSchema,
          ref_table_name: other,
          ref_constraint_name: parent && keysOf(parent).find(isTarget)?.name,
          match_option: (foreignKey.match ?? 'simple').toUpperCase(),
          update_rule: (foreignKey.onUpdate ?? 'no action').toUpperCase(),
          delete_rule: (foreignKey.onDelete ?? 'no action').toUpperCase(),
        };
      }),
    );
  }

  _table_indexes(): MetaRecord[] {
    const dialect = dialectOf(this.#catalog.server.provider);
    return this.#perIndex(({ columns, unique = false, method, where }) => {
      const parts = columns.map(({ name, sql, order }) => {
        return `${sql ?? quoteIdentifier(name ?? '', dialect)}${order === 'desc' ? ' DESC' : ''}`;
      });
      return [
        { is_unique: unique, index_def: `(${parts.join(', ')})${where ? ` WHERE ${where}` : ''}`, index_type: method },
      ];
    });
  }

  _index_column_usage(): MetaRecord[] {
    return this.#perIndex(({ columns, method }) =>
      columns.map(({ name, sql }, index) => {
        return { column_name: name, column_expr: sql, ordinal_position: index + 1, index_type: method };
      }),
    );
  }

  #place({ schema, name }: QualifiedName): MetaRecord {
    return { table_catalog: this.#catalog.database, table_schema: schema ?? this.#defaultSchema, table_name: name };
  }

  #ownerOf(object: QualifiedName): string | undefined {
    const options = object as Partial<Record<EngineName, { readonly owner?: string }>>;
    return options[engineOf(this.#catalog.server.provider)]?.owner;
  }

  #perTable(rowsOf: (table: Table) => MetaRecord[]): MetaRecord[] {
    return this.#catalog.schema.tables.flatMap((table) =>
      rowsOf(table).map((row) => ({ ...this.#place(table), ...row })),
    );
  }

  #perIndex(rowsOf: (index: Index) => MetaRecord[]): MetaRecord[] {
    const { tables, views } = this.#catalog.schema;
    return [...tables, ...views].flatMap((owner) =>
      (owner.indexes ?? []).flatMap((index) =>
        rowsOf(index).map((row) => ({ ...this.#place(owner), index_name: index.name, ...row })),
      ),
    );
  }

  #defaultOf({ default: preset }: Column): string | undefined {
    return (
      preset && ('sql' in preset ? preset.sql : quoteString(preset.literal, dialectOf(this.#catalog.server.provider)))
    );
  }
}

/** SQLite's constraints need have no name, yet the tables are joined on one. */
function keysOf({ primaryKey, uniques }: Table): Constraint[] {
  const describe = ({ name, columns, deferrable }: Key, type: string, fallback: string): Constraint => {
    return { name: name ?? fallback, type, columns: columns.map((part) => part.name), deferrable };
  };
  return [
    ...(primaryKey ? [describe(primaryKey, 'PRIMARY KEY', 'primary_key')] : []),
    ...uniques.map((key, index) => describe(key, 'UNIQUE', `unique_${index + 1}`)),
  ];
}

function constraintsOf(table: Table): Constraint[] {
  const checks = [
    ...table.checks,
    ...table.columns.flatMap(({ check }) => (check ? { name: undefined, sql: check } : [])),
  ];
  return [
    ...keysOf(table),
    ...table.foreignKeys.map((foreignKey, index) => {
      const { name = `foreign_key_${index + 1}`, columns, deferrable } = foreignKey;
      return { name, type: 'FOREIGN KEY', columns, deferrable, foreignKey };
    }),
    ...checks.map(({ name, sql }, index) => ({
      name: name ?? `check_${index + 1}`,
      type: 'CHECK',
      columns: [],
      check: sql,
    })),
  ];
}
