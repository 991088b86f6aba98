import { dependsOnGrouping } from '../tree/joins.ts';
import type { Compound, Join, Lock, Query, QueryClauses, Select, Source } from '../tree/statements.ts';
import { joined, parens, type Rules, type Sql, words, type Writer } from './writer.ts';

type Kind = Query['kind'] | Source['kind'] | 'field' | 'ordering' | 'with' | 'common-table' | 'lock' | 'values';

export const queryRules: Rules<Kind> = {
  select: selectSql,
  compound: (node, out) => {
    const operands = node.queries.map((query, index) => compoundOperandSql(query, node, index, out));
    return words(node.with && out.node(node.with), joined(operands, ` ${node.operator} `), tailSql(node, out));
  },
  field: ({ value, alias }, out) => words(out.node(value), out.alias(alias)),
  ordering: ({ value, descending, nulls }, out) => {
    if (nulls) out.only(['postgres', 'sqlite'], 'NULLS FIRST or NULLS LAST');
    return words(out.node(value), descending && 'DESC', nulls && `NULLS ${nulls.toUpperCase()}`);
  },
  table: ({ name, alias }, out) => words(out.name(name), out.alias(alias)),
  derived: ({ lateral, body, alias, columns }, out) =>
    words(
      lateral && 'LATERAL',
      body.kind === 'call' ? out.node(body) : parens(out.node(body)),
      out.alias(alias),
      out.names(columns),
    ),
  join: joinSql,
  with: ({ recursive, tables }, out) => words('WITH', recursive && 'RECURSIVE', out.list(tables)),
  'common-table': ({ name, columns, materialized, body }, out) => {
    const hint = materialized !== undefined && out.family !== 'mysql' && `${materialized ? '' : 'NOT '}MATERIALIZED`;
    return words(out.identifier(name), out.names(columns), 'AS', hint, parens(out.node(body)));
  },
  lock: lockSql,
  values: ({ rows }, out) => words('VALUES', out.list(rows)),
};

export function sourcesSql(keyword: string, sources: readonly Source[] | undefined, out: Writer): Sql | undefined {
  const enclose = (source: Source, index: number): Sql =>
    index > 0 && out.family === 'sqlite' && dependsOnGrouping(source) ? parens(out.node(source)) : out.node(source);
  return sources && words(keyword, joined(sources.map(enclose), ', '));
}

function selectSql(node: Select, out: Writer): Sql {
  if (node.distinctOn) out.only(['postgres'], 'DISTINCT ON');
  return words(
    node.with && out.node(node.with),
    'SELECT',
    node.distinctOn ? ['DISTINCT ON ', parens(out.list(node.distinctOn))] : node.distinct && 'DISTINCT',
    out.list(node.fields),
    sourcesSql('FROM', node.from, out) ?? (node.where && out.family === 'mysql' && 'FROM DUAL'),
    out.clause('WHERE', node.where),
    out.clause('GROUP BY', node.groupBy),
    out.clause('HAVING', node.having),
    out.clause('WINDOW', node.windows),
    tailSql(node, out),
  );
}

function tailSql({ orderBy, limit, offset, lock }: QueryClauses, out: Writer): Sql | undefined {
  if (!(orderBy ?? limit ?? offset ?? lock)) return undefined;
  const noLimit = out.family === 'mysql' ? 'LIMIT 18446744073709551615' : out.family === 'sqlite' && 'LIMIT -1';
  return words(
    out.clause('ORDER BY', orderBy),
    out.clause('LIMIT', limit) ?? (offset && noLimit),
    out.clause('OFFSET', offset),
    lock && out.node(lock),
  );
}

function compoundOperandSql(query: Query, parent: Compound, position: number, out: Writer): Sql {
  const sql = out.node(query);
  const hasClauses = Boolean(query.with ?? query.orderBy ?? query.limit ?? query.offset ?? query.lock);
  const intersects = ({ operator }: Compound): boolean => operator.startsWith('INTERSECT');
  const inOrder =
    query.kind === 'select' ||
    (position === 0 && (out.family === 'sqlite' || intersects(query) || !intersects(parent)));
  if (inOrder && !hasClauses) return sql;
  // SQLite takes no parentheses around the parts of a compound.
  return out.family === 'sqlite' ? ['SELECT * FROM ', parens(sql)] : parens(sql);
}

function joinSql({ type, natural, left, right, on, using }: Join, out: Writer): Sql {
  if (type === 'full') out.only(['postgres', 'sqlite'], 'FULL JOIN');
  const unconditional = !(natural || on || using) && type !== 'cross';
  const needsCondition = unconditional && (type !== 'inner' || out.family === 'postgres' || out.family === 'mysql');
  return words(
    out.node(left),
    natural && 'NATURAL',
    type !== 'inner' && type.toUpperCase(),
    'JOIN',
    right.kind === 'join' ? parens(out.node(right)) : out.node(right),
    out.clause('ON', on) ?? (needsCondition && 'ON TRUE'),
    using && words('USING', out.names(using)),
  );
}

function lockSql({ strength, of, wait }: Lock, out: Writer): Sql {
  const phrase = `FOR ${strength.toUpperCase()}`;
  out.only(strength.includes('key') ? ['postgres'] : ['postgres', 'mysql'], phrase);
  // MariaDB has only the older spelling, and MySQL takes no options after it.
  const older = out.family === 'mysql' && strength === 'share' && !of && (!wait || out.dialect.name === 'mariadb');
  const tables = of && `OF ${of.map((name) => out.identifier(name)).join(', ')}`;
  return words(older ? 'LOCK IN SHARE MODE' : phrase, tables, wait?.toUpperCase());
}
