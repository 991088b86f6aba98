import { identify, identifyPart } from '../../../core/schema/identity.ts';
import { nodeId, type Fact } from '../../../planner/node.ts';
import { nameLabel } from '../../../core/schema/common.ts';
import { referencedTable, type Column, type ForeignKey, type Index, type Table } from '../../../core/schema/table.ts';
import { compareText } from '../../../support/collections.ts';
import { defaultOf } from '../model/columns.ts';
import { allIndexes, covers } from '../model/indexes.ts';
import { ids, type MysqlNode } from '../nodes.ts';
import { keyAsIndex, keyPartsSql } from '../render/constraints.ts';
import { plainOptions } from '../model/table-options.ts';

type Facts = Record<string, Fact>;

const comparedOptions = plainOptions.filter(({ reset }) => reset !== undefined).map(({ key }) => key);

export function tableNodes(table: Table, tables: ReadonlyMap<string, Table>): MysqlNode[] {
  const { name, primaryKey } = table;
  const parent = ids.table(name);
  const nodes: MysqlNode[] = [
    {
      kind: 'table',
      id: parent,
      identity: identify('table', table),
      definition: table,
      facts: tableFacts(table),
      declared: table.dependsOn,
      occupies: [nodeId('relation', name)],
    },
  ];
  for (const part of table.columns) {
    nodes.push({
      kind: 'column',
      id: ids.column(name, part.name),
      identity: identifyPart('column', table, part.name),
      parent,
      definition: { table, part },
      facts: columnFacts(part),
    });
  }
  if (primaryKey) {
    const facts = { ...indexFacts(keyAsIndex(primaryKey)), unique: undefined };
    nodes.push({
      kind: 'primaryKey',
      noun: 'primary key',
      id: ids.index(name, 'PRIMARY'),
      identity: identifyPart('primaryKey', table, 'PRIMARY'),
      parent,
      definition: { table, part: primaryKey },
      facts,
    });
  }
  for (const part of table.indexes) {
    nodes.push({
      kind: 'index',
      id: ids.index(name, part.name),
      identity: identifyPart('index', table, part.name),
      parent,
      definition: { table, part },
      facts: indexFacts(part),
    });
  }
  for (const part of table.checks) {
    const facts = { sql: { sql: part.sql }, notEnforced: part.mysql?.notEnforced };
    nodes.push({
      kind: 'check',
      id: ids.check(name, part.name ?? ''),
      identity: identifyPart('check', table, part.name),
      parent,
      definition: { table, part },
      facts,
    });
  }
  for (const part of table.foreignKeys) nodes.push(foreignKeyNode(table, part, tables));
  return nodes;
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

function foreignKeyNode(table: Table, part: ForeignKey, tables: ReadonlyMap<string, Table>): MysqlNode {
  const {
    name = '',
    columns,
    onDelete,
    onUpdate,
    references: { schema, table: target, columns: targets = [] },
  } = part;
  const other = schema === undefined ? tables.get(target) : undefined;
  return {
    kind: 'foreignKey',
    noun: 'foreign key',
    id: ids.foreignKey(table.name, name),
    identity: identifyPart('foreignKey', table, name),
    parent: ids.table(table.name),
    definition: { table, part },
    facts: {
      columns: `(${columns.join(', ')})`,
      references: `${nameLabel(referencedTable(part))} (${targets.join(', ')})`,
      onDelete,
      onUpdate,
    },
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
