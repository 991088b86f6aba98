import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { Table } from '../../../core/schema/table.ts';
import type { Capabilities } from '../capabilities.ts';
import { charsetOf, serverEncoding, type Encoding } from '../model/collations.ts';
import { keyAsIndex } from '../model/indexes.ts';
import { identifier, literal, qualified, words } from '../syntax.ts';
import { partitionClause } from '../syntax/partitions.ts';
import { plainOptions } from '../model/table-options.ts';
import { columnSql } from './columns.ts';
import { checkSql, foreignKeySql, indexSql, primaryKeySql } from './constraints.ts';

/** `constraints` are further items of the list, as SQL. */
export function createTableSql(
  table: Table,
  has: Capabilities,
  modifiers: Modifiers = {},
  constraints: readonly string[] = [],
): string {
  const items = [
    ...table.columns.map((column) => columnSql(column, has)),
    ...(table.primaryKey ? [primaryKeySql(table.primaryKey, has)] : []),
    ...[...table.uniques.map(keyAsIndex), ...table.indexes].map((index) => indexSql(index, has)),
    ...table.foreignKeys.map(foreignKeySql),
    ...table.checks.map(checkSql),
    ...constraints,
  ];
  const partitions = partitionClause(table.mysql ?? {});
  const statement = words(
    modifiers.temporary ? 'CREATE TEMPORARY TABLE' : 'CREATE TABLE',
    modifiers.ifNotExists && 'IF NOT EXISTS',
    `${qualified(table)} (\n  ${items.join(',\n  ')}\n)`,
    ...tableOptionsSql(table, has),
  );
  return partitions ? `${statement}\n${partitions}` : statement;
}

/** All the options that are stated, or else those of `attributes`, which are reset where they are not. */
export function tableOptionsSql(
  { comment, mysql = {} }: Table,
  has: Capabilities,
  attributes?: readonly string[],
): string[] {
  const wants = (key: keyof typeof mysql): boolean => attributes?.includes(`mysql.${key}`) ?? mysql[key] !== undefined;
  const options = [
    wants('engine') && `ENGINE = ${word(mysql.engine ?? 'InnoDB')}`,
    (wants('charset') || wants('collation')) && encodingSql(mysql, has),
    ...plainOptions.map(({ key, keyword, reset, form }) => {
      const stated = mysql[key];
      const value = stated === true ? '1' : typeof stated === 'string' ? stated : reset;
      if (!wants(key) || value === undefined) return false;
      return `${keyword} = ${form === 'string' ? literal(value) : form === 'list' ? `(${value})` : word(value)}`;
    }),
    ...Object.entries(wants('options') ? (mysql.options ?? {}) : {}).map(
      ([name, value]) =>
        `${/^\w+$/.test(name) ? name.toUpperCase() : identifier(name)} = ${/^(?:\d+|DEFAULT)$/.test(value) ? value : literal(value)}`,
    ),
    (attributes?.includes('comment') ?? !!comment) && `COMMENT = ${literal(comment ?? '')}`,
    wants('systemVersioning') && versioningSql(mysql.systemVersioning, attributes !== undefined),
  ];
  return options.filter((option) => typeof option === 'string');
}

function versioningSql(versioned: boolean | undefined, alters: boolean): string | undefined {
  if (alters) return `${versioned ? 'ADD' : 'DROP'} SYSTEM VERSIONING`;
  return versioned ? 'WITH SYSTEM VERSIONING' : undefined;
}

export function encodingSql({ charset, collation }: Encoding, has: Capabilities): string {
  const stated = charset ?? (collation && !/^uca/i.test(collation) && charsetOf(collation));
  const sql = words(
    stated && `DEFAULT CHARSET = ${serverEncoding(stated, has)}`,
    collation && `COLLATE = ${serverEncoding(collation, has)}`,
  );
  return sql || 'DEFAULT CHARSET = DEFAULT';
}

function word(text: string): string {
  return /^\w+$/.test(text) ? text : literal(text);
}
