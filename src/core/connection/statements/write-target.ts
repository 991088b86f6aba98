import type { Row } from '../../data/column.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Table } from '../../schema/table.ts';
import { nameKey } from '../../sql/identifiers.ts';
import { Statement } from '../../sql/statement.ts';
import { operation, type Expression } from '../../sql/tree/expressions.ts';
import { exactParts } from '../../sql/tree/names.ts';
import type { Select, Source, TableSource } from '../../sql/tree/statements.ts';
import { walkSql } from '../../sql/tree/walk.ts';
import { TrueupError } from '../../../support/errors.ts';
import { listed } from '../../../support/words.ts';
import { HolderSet } from '../../values/holder-set.ts';
import { lookupOf } from '../meta/lookup.ts';
import { bind } from './bind.ts';
import type { GivenValues } from './given-values.ts';
import type { Host } from './host.ts';
import { RowWriter } from './row-writer.ts';
import { TableRows, type Assignments } from './table-rows.ts';

/** Works out how changes to a query's rows reach one of its tables, or says why they cannot. */
export async function findWriter(
  host: Host,
  statement: Statement,
  wanted: true | string,
  presentValues: () => GivenValues,
): Promise<RowWriter> {
  const { tree } = statement;
  const { dialect } = host.connection;
  if (tree.kind !== 'select') throw notWritable('it is not a plain SELECT', statement.whyUnknown?.message);
  if (tree.distinct ?? tree.distinctOn ?? tree.groupBy ?? tree.having) throw notWritable('it merges rows');

  const source = chooseSource(host, tree, wanted);
  const names = exactParts(source.name, dialect);
  const name = names.join('.');
  const catalog = await host.watch.freshCatalog((known) => resolves(statement, known));
  const lookup = lookupOf(catalog);
  const table = lookup.definitionOf(names);
  if (!table) throw notWritable(`${name} is not a table`);

  const { outputs } = statement.check(lookup);
  if (!outputs) throw notWritable('its columns cannot be told', 'List them in place of *.');
  const origins = outputs.map(({ origin }) =>
    origin?.source === source ? table.columns.find((column) => column.name === origin.column) : undefined,
  );
  const keys = keysOf(table);
  const key = keys
    .map((columns) => columns.map((column) => origins.findIndex((origin) => origin?.name === column)))
    .find((positions) => !positions.includes(-1));
  if (!key) {
    const hint = keys[0] ? `Select ${listed(keys[0].map(String))} too.` : 'Give the table a primary key.';
    throw notWritable(`it holds no key of ${name}`, hint);
  }

  // A window function sees other rows, so its value cannot be had from one row alone.
  const hasWindow = [...walkSql(tree)].some(({ node }) => node.kind === 'call' && (node.over ?? node.overName));
  const canRequery = origins.includes(undefined) && !hasWindow;
  return new RowWriter(host.connection, {
    name,
    rows: new TableRows(host, names),
    origins,
    key,
    isNamed: (index, actual) => nameKey(outputs[index]?.name ?? '', dialect) === nameKey(actual, dialect),
    joined: tree.from?.length !== 1 || tree.from[0] !== source,
    requery: canRequery ? (values) => requery(host, statement, source, values, presentValues()) : undefined,
  });
}

function chooseSource({ connection }: Host, { from = [] }: Select, wanted: true | string): TableSource {
  const tablesIn = (source: Source): TableSource[] =>
    source.kind === 'join' ? [source.left, source.right].flatMap(tablesIn) : source.kind === 'table' ? [source] : [];
  const { dialect } = connection;
  const label = ({ name, alias }: TableSource): string => exactParts(alias ? [alias] : name, dialect).at(-1) ?? '';
  const all = from.flatMap(tablesIn);
  const isWanted = (source: TableSource): boolean =>
    wanted === true || nameKey(label(source), dialect) === nameKey(connection.exactName(wanted), dialect);
  const [only, ...others] = all.filter(isWanted);
  if (only && others.length === 0) return only;
  if (all.length === 0) throw notWritable('it reads no table');
  const hint = `Set "writable" to ${listed(
    all.map((source) => `"${label(source)}"`),
    'or',
  )}.`;
  throw notWritable(only ? 'it reads several tables' : `it has no table "${wanted}"`, hint);
}

/** False if the statement names something that the catalog lacks, which may be newer than the catalog. */
function resolves(statement: Statement, catalog: Catalog): boolean {
  try {
    statement.check(lookupOf(catalog));
    return true;
  } catch {
    return false;
  }
}

/** The primary key, then each unique key that can hold no NULL. */
function keysOf({ columns, primaryKey, uniques, indexes }: Table): (string | undefined)[][] {
  const required = new Set<string | undefined>(columns.filter(({ notNull }) => notNull).map(({ name }) => name));
  const others = [...uniques, ...indexes.filter(({ unique, where }) => unique && where === undefined)];
  const keys = [
    ...(primaryKey ? [primaryKey] : []),
    ...others.filter((key) => key.columns.every(({ name }) => required.has(name))),
  ];
  return keys.map((key) => key.columns.map(({ name }) => name));
}

/** Runs the query with a condition on the key in place of its own WHERE, ORDER BY and LIMIT. */
async function requery(
  host: Host,
  statement: Statement,
  source: TableSource,
  key: Assignments,
  given: GivenValues,
): Promise<Row[]> {
  const { where, orderBy, limit, offset, ...rest } = statement.tree as Select;
  const holders = key.map(([, binding], index) => ({ id: `trueup key ${index}`, ...binding }));
  const tests = holders.map(({ id, type }, index): Expression => {
    const column = [...(source.alias ? [source.alias] : source.name), { name: key[index]?.[0] ?? '', quoted: true }];
    return operation('=', { kind: 'column', name: column }, { kind: 'variable', name: id, type, nullable: false });
  });
  const condition = tests.reduce((left, right) => operation('AND', left, right));
  const values: GivenValues = given.set
    ? { ...given, values: new HolderSet([...given.values, ...holders]) }
    : { values: { ...given.values, ...Object.fromEntries(holders.map(({ id, value }) => [id, value])) } };
  const narrowed = Statement.fromTree({ ...rest, where: condition }, statement.dialect);
  return (await host.channel.execute(bind(narrowed, values, { dialect: host.connection.dialect }))).rows;
}

function notWritable(reason: string, hint?: string): TrueupError {
  return new TrueupError('not-writable', `The query cannot be written to, because ${reason}.`, { hint });
}
