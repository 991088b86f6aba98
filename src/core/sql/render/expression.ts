import { isBareName } from '../identifiers.ts';
import type { Call, Expression, Interval, TypedLiteral } from '../tree/expressions.ts';
import { literalSql } from './literal.ts';
import { operandSql, operationSql } from './operation.ts';
import { joined, parens, type Rules, type Sql, words, type Writer } from './writer.ts';

export const expressionRules: Rules<Expression['kind'] | 'when' | 'window'> = {
  literal: (node, out) => literalSql(node, out.dialect),
  variable: (node) => node,
  column: ({ name }, out) => out.name(name),
  star: ({ table }, out) => (table ? `${out.name(table)}.*` : '*'),
  keyword: ({ word }) => word,
  'session-variable': ({ text }, out) => {
    out.only(['mysql'], 'session variables');
    return text;
  },
  operation: operationSql,
  call: callSql,
  'worded-call': ({ name, parts }, out) => [name, parens(phraseSql(parts, out))],
  window: (node, out) =>
    words(
      node.name && `${out.identifier(node.name)} AS`,
      parens(
        words(
          node.base && out.identifier(node.base),
          out.clause('PARTITION BY', node.partitionBy),
          out.clause('ORDER BY', node.orderBy),
          node.frame && phraseSql(node.frame, out),
        ),
      ),
    ),
  case: ({ subject, branches, otherwise }, out) =>
    words('CASE', subject && out.node(subject), out.list(branches, ' '), out.clause('ELSE', otherwise), 'END'),
  when: ({ when, result }, out) => words('WHEN', out.node(when), 'THEN', out.node(result)),
  cast: ({ value, type }, out) => ['CAST', parens(words(out.node(value), 'AS', type))],
  'typed-literal': typedLiteralSql,
  interval: intervalSql,
  collate: ({ value, collation }, out) => words(operandSql(value, out), 'COLLATE', out.name(collation)),
  subquery: ({ query }, out) => parens(out.node(query)),
  row: ({ items }, out) => parens(out.list(items)),
  array: ({ items }, out) => {
    out.only(['postgres'], 'arrays');
    return ['ARRAY[', out.list(items), ']'];
  },
  subscript: ({ value, indexes }, out) => {
    out.only(['postgres'], 'subscripts');
    const bare = value.kind === 'column' || value.kind === 'subquery';
    return [bare ? out.node(value) : parens(out.node(value)), '[', out.list(indexes, ']['), ']'];
  },
};

function phraseSql(parts: readonly Expression[], out: Writer): Sql {
  return joined(
    parts.map((part) => operandSql(part, out)),
    ' ',
  );
}

function callSql(node: Call, out: Writer): Sql {
  // In quotes, LEFT or COALESCE would name a function of the user's.
  const name = node.name.map((part, index) =>
    index === node.name.length - 1 && !part.quoted && isBareName(part.name) ? part.name : out.identifier(part),
  );
  const inside = words(
    node.distinct && 'DISTINCT',
    node.args.length > 0 && out.list(node.args),
    out.clause('ORDER BY', node.orderBy),
    out.clause('SEPARATOR', node.separator),
  );
  return words(
    [name.join('.'), parens(inside)],
    node.withinGroup && ['WITHIN GROUP (ORDER BY ', out.list(node.withinGroup), ')'],
    node.filter && ['FILTER (WHERE ', out.node(node.filter), ')'],
    out.clause('OVER', node.over) ?? (node.overName && `OVER ${out.identifier(node.overName)}`),
  );
}

function typedLiteralSql({ type, value }: TypedLiteral, out: Writer): Sql {
  if (!/^(?:DATE|TIME|TIMESTAMP)$/i.test(type)) out.only(['postgres'], `${type} literals`);
  // SQLite keeps dates as text, and would take the string for an alias.
  return words(out.family !== 'sqlite' && type, out.node(value));
}

function intervalSql({ value, unit }: Interval, out: Writer): Sql {
  out.only(unit ? ['postgres', 'mysql'] : ['postgres'], unit ? 'intervals' : 'intervals without a unit');
  if (out.family === 'mysql') return words('INTERVAL', operandSql(value, out), unit);
  // PostgreSQL would take WEEK for an alias.
  const standard = value.kind === 'literal' && !/WEEK|QUARTER|MICRO|_/i.test(unit ?? '');
  if (!standard) out.only(['mysql'], 'interval of this form');
  return words('INTERVAL', out.node(value.kind === 'literal' ? { ...value, type: 'string' } : value), unit);
}
