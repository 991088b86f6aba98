import { identify, identifyPart } from '../../../core/schema/identity.ts';
import { nodeId, type Fact, type SchemaNode } from '../../../planner/node.ts';
import { nameLabel } from '../../../core/schema/common.ts';
import {
  referencedTable,
  type Check,
  type Column,
  type ForeignKey,
  type Index,
  type Key,
  type Table,
} from '../../../core/schema/table.ts';
import { compareText } from '../../../support/collections.ts';
import { defaultOf } from '../model/columns.ts';
import { allIndexes, covers, keyAsIndex } from '../model/indexes.ts';
import { ids, type MysqlNode, type Part } from '../nodes.ts';
import { keyPartsSql } from '../render/constraints.ts';
import { plainOptions } from '../model/table-options.ts';

type Facts = Record<string, Fact>;

const comparedOptions = plainOptions.filter(({ reset }) => reset !== undefined).map(({ key }) => key);

export function tableNodes(table: Table, tables: ReadonlyMap<string, Table>): MysqlNode[] {
  return [
    {
      kind: 'table',
      id: ids.table(table.name),
      identity: identify('table', table),
      definition: table,
      facts: tableFacts(table),
      declared: table.dependsOn,
      occupies: [nodeId('relation', table.name)],
    },
    ...table.columns.map((column) => partNode('column', table, column, columnFacts(column))),
    ...(table.primaryKey ? [primaryKeyNode(table, table.primaryKey)] : []),
    ...table.indexes.map((index) => partNode('index', table, index, indexFacts(index))),
    ...table.checks.map((check) => partNode('check', table, check, checkFacts(check))),
    ...table.foreignKeys.map((key) => foreignKeyNode(table, key, tables)),
  ];
}

function partNode<Kind extends 'column' | 'index' | 'check' | 'foreignKey', T extends { readonly name?: string }>(
  kind: Kind,
  table: Table,
  part: T,
  facts: Facts,
): SchemaNode<Kind, Part<T>> {
  const id = ids[kind](table.name, part.name ?? '');
  const identity = identifyPart(kind, table, part.name);
  return { kind, id, identity, parent: ids.table(table.name), definition: { table, part }, facts };
}

function primaryKeyNode(table: Table, key: Key): MysqlNode {
  return {
    ...partNode('index', table, key, { ...indexFacts(keyAsIndex(key)), unique: undefined }),
    kind: 'primaryKey',
    noun: 'primary key',
    id: ids.index(table.name, 'PRIMARY'),
    identity: identifyPart('primaryKey', table, 'PRIMARY'),
  };
}

function text(sql: string | undefined): Fact {
  return sql === undefined ? undefined : { sql };
}

/** But for the comment, each fact has the name of its option. */
function tableFacts({ comment, mysql = {} }: Table): Facts {
  const { engine, charset, collation, options, systemVersioning, partitionBy, partitions } = mysql;

  const facts: Facts = { comment, engine, charset, collation, systemVersioning };
  for (const key of comparedOptions) if (mysql[key] !== undefined) facts[key] = mysql[key] as string | boolean;
  return {
    ...facts,
    options: settingsOf(options),
    partitionBy: text(partitionBy),
    partitions: text(partitions?.join(',\n')),
  };
}

function settingsOf(options: Readonly<Record<string, string>> = {}): Fact {
  const settings = Object.entries(options).map(([name, value]) => `${name}=${value}`);
  return settings.sort(compareText).join(' ') || undefined;
}

function columnFacts(column: Column): Facts {
  const { type, collation, notNull, autoIncrement, generated, comment, mysql } = column;
  return {
    type,
    charset: mysql?.charset,
    collation,
    notNull,
    default: text(defaultOf(column)),
    onUpdate: mysql?.onUpdate,
    autoIncrement,
    generated: text(generated?.sql),
    stored: generated?.stored,
    check: text(column.check),
    invisible: mysql?.invisible,
    srid: mysql?.srid,
    unversioned: mysql?.unversioned,
    comment,
  };
}

function indexFacts({ columns, unique, method, comment, mysql }: Index): Facts {
  return { columns: keyPartsSql(columns), unique, method, comment, ...mysql, options: settingsOf(mysql?.options) };
}

function checkFacts({ sql, mysql }: Check): Facts {
  return { sql: { sql }, notEnforced: mysql?.notEnforced };
}

function foreignKeyNode(table: Table, part: ForeignKey, tables: ReadonlyMap<string, Table>): MysqlNode {
  const { name = '', columns, onDelete, onUpdate } = part;
  const { schema, table: target, columns: targets = [] } = part.references;
  const other = schema === undefined ? tables.get(target) : undefined;
  const references = `${nameLabel(referencedTable(part))} (${targets.join(', ')})`;
  return {
    ...partNode('foreignKey', table, part, { columns: `(${columns.join(', ')})`, references, onDelete, onUpdate }),
    noun: 'foreign key',
    occupies: [nodeId('foreign key name', name.toLowerCase())],
    get dependsOn() {
      const own = columns.map((column) => ids.column(table.name, column));
      if (!other) return own;
      const index = allIndexes(other).find((each) => covers(each, targets));
      return [
        ...own,
        ids.table(target),
        ...targets.map((column) => ids.column(target, column)),
        ids.index(target, index?.name ?? ''),
      ];
    },
  };
}
