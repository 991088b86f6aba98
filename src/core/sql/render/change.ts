import type { Change, Delete, Insert, Query, Update, Values } from '../tree/statements.ts';
import { operandSql } from './operation.ts';
import { sourcesSql } from './query.ts';
import { joined, parens, type Rules, type Sql, words, type Writer } from './writer.ts';

export const changeRules: Rules<Change['kind'] | 'assignment' | 'upsert'> = {
  insert: insertSql,
  update: (node, out) => {
    if (node.from) out.only(['postgres', 'sqlite'], 'UPDATE ... FROM');
    return words(
      verbSql(node, out),
      out.node(node.table),
      out.clause('SET', node.set),
      sourcesSql('FROM', node.from, out),
      ...filterSql(node, out),
    );
  },
  delete: (node, out) => {
    if (node.using) out.only(['postgres'], 'DELETE ... USING');
    return words(
      node.with && out.node(node.with),
      out.clause('DELETE FROM', node.table),
      sourcesSql('USING', node.using, out),
      ...filterSql(node, out),
    );
  },
  assignment: ({ columns, value }, out) =>
    words(columns.length > 1 ? parens(out.list(columns)) : out.list(columns), '=', out.node(value)),
  upsert: ({ target, targetWhere, constraint, set, where }, out) => {
    out.only(['postgres', 'sqlite'], 'ON CONFLICT');
    const keys = target?.map((key) => (key.kind === 'collate' ? out.node(key) : operandSql(key, out)));
    return words(
      'ON CONFLICT',
      keys && parens(joined(keys, ', ')),
      out.clause('WHERE', targetWhere),
      constraint && `ON CONSTRAINT ${out.identifier(constraint)}`,
      out.clause('DO UPDATE SET', set) ?? 'DO NOTHING',
      out.clause('WHERE', where),
    );
  },
};

function insertSql(node: Insert, out: Writer): Sql {
  if (node.onDuplicateKey) out.only(['mysql'], 'ON DUPLICATE KEY UPDATE');
  const source = node.source && node.upsert && out.family === 'sqlite' ? withWhere(node.source) : node.source;
  return words(
    verbSql(node, out),
    out.clause('INTO', node.table),
    node.columns && parens(out.list(node.columns)),
    source ? out.node(source) : out.family === 'mysql' ? '() VALUES ()' : 'DEFAULT VALUES',
    node.upsert && out.node(node.upsert),
    out.clause('ON DUPLICATE KEY UPDATE', node.onDuplicateKey),
    out.clause('RETURNING', node.returning),
  );
}

/** Straight after a FROM clause, SQLite takes the ON of ON CONFLICT for a join's. */
function withWhere<Rows extends Values | Query>(source: Rows): Rows {
  if (source.kind === 'values') return source;
  if (source.kind === 'compound') return { ...source, queries: source.queries.map(withWhere) };
  return source.from && !source.where
    ? { ...source, where: { kind: 'literal', type: 'boolean', text: 'true' } }
    : source;
}

function verbSql(node: Insert | Update, out: Writer): Sql {
  const common = node.with && out.node(node.with);
  const verb = node.kind.toUpperCase();
  const resolution = node.resolution?.toUpperCase();
  if (!resolution) return words(common, verb);
  if (out.family === 'mysql' && resolution === 'IGNORE') return words(common, verb, resolution);
  if (out.family === 'mysql' && resolution === 'REPLACE' && verb === 'INSERT') return words(common, resolution);
  out.only(['sqlite'], `${verb} OR ${resolution}`);
  return words(common, verb, 'OR', resolution);
}

function filterSql({ where, orderBy, limit, returning }: Update | Delete, out: Writer): (Sql | undefined)[] {
  if (orderBy ?? limit) out.only(['mysql', 'sqlite'], 'ORDER BY or LIMIT in an UPDATE or a DELETE');
  const order = [out.clause('ORDER BY', orderBy), out.clause('LIMIT', limit)];
  const results = out.clause('RETURNING', returning);
  return [out.clause('WHERE', where), ...(out.family === 'sqlite' ? [results, ...order] : [...order, results])];
}
