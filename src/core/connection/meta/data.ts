import { DataModelArray } from '../../data/data-model-array.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { QualifiedName } from '../../schema/common.ts';
import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import { metaColumnType, MetaTables, type MetaRecord } from './tables.ts';

interface InSchema {
  /** Default: the connection's default schema. */
  readonly schema?: string;
}

/** The kinds of metadata, each with its filters. Names are exact. */
export interface MetaFilters {
  namespaces: { readonly name?: string };
  types: { readonly name?: string };
  tables: InSchema & { readonly name?: string };
  views: InSchema & { readonly name?: string };
  fields: InSchema & { readonly table: string; readonly name?: string };
  indexes: InSchema & { readonly table: string; readonly name?: string };
}

interface Kind {
  readonly columns: string;
  /** The column that the `name` filter looks at. */
  readonly nameColumn: string;
  readonly needsTable?: boolean;
  rows(tables: MetaTables): MetaRecord[];
}

const tableColumns = 'table_short_name table_schema table_full_name table_owner table_comments';

const kinds: Readonly<Record<keyof MetaFilters, Kind>> = {
  namespaces: {
    columns: 'schema_name schema_owner schema_internal',
    nameColumn: 'schema_name',
    rows: (tables) => tables._schemata(),
  },
  types: {
    columns: 'short_type_name gtype comments synonyms',
    nameColumn: 'short_type_name',
    rows: (tables) => tables._builtin_data_types(),
  },
  tables: {
    columns: tableColumns,
    nameColumn: 'table_name',
    rows: (tables) => tables._tables().filter((row) => row.table_type !== 'VIEW'),
  },
  views: {
    columns: `${tableColumns} view_definition`,
    nameColumn: 'table_name',
    rows: (tables) => {
      const general = tables._tables().filter((row) => row.table_type === 'VIEW');
      return tables._views().map((row, index) => ({ ...general[index], ...row }));
    },
  },
  fields: {
    columns: 'column_name data_type gtype numeric_precision numeric_scale is_nullable column_default extra',
    nameColumn: 'column_name',
    needsTable: true,
    rows: (tables) => tables._columns(),
  },
  indexes: {
    columns: 'table_name table_schema index_name column_name ordinal_position index_type',
    nameColumn: 'index_name',
    needsTable: true,
    rows: (tables) => tables._index_column_usage(),
  },
};

export function metaData(
  catalog: Catalog,
  kindName: keyof MetaFilters,
  { name, schema, table, ...unknown }: Partial<MetaFilters['fields']>,
): DataModelArray {
  if (!Object.hasOwn(kinds, kindName)) {
    const hint = didYouMean(kindName, Object.keys(kinds)) ?? `Use one of ${Object.keys(kinds).join(', ')}.`;
    throw new TrueupError('invalid-option', `"${kindName}" is not a kind of metadata.`, { hint });
  }
  const kind = kinds[kindName];
  if (Object.keys(unknown).length > 0 || Boolean(kind.needsTable) !== (table !== undefined)) {
    const filters = kind.needsTable ? '"table", which is required, "schema" and "name"' : '"schema" and "name"';
    throw new TrueupError('invalid-option', `The filters of ${kindName} are ${filters}.`);
  }

  const wanted = (object: QualifiedName): boolean =>
    (object.schema ?? catalog.defaultSchema) === (schema ?? catalog.defaultSchema) &&
    (table ?? object.name) === object.name;
  const { tables, views } = catalog.schema;
  const narrowed = {
    ...catalog,
    schema: { ...catalog.schema, tables: tables.filter(wanted), views: views.filter(wanted) },
  };
  const names = kind.columns.split(' ');
  const rows = kind.rows(new MetaTables(narrowed)).filter((row) => name === undefined || row[kind.nameColumn] === name);
  return new DataModelArray(
    names.map((column) => ({ name: column, type: metaColumnType(column) })),
    rows.map((row) => names.map((column) => row[column] ?? null)),
    { name: kindName, readOnly: true },
  );
}
