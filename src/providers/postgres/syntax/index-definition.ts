import type { Mutable } from '../../../core/schema/common.ts';
import type { Index, KeyPart } from '../../../core/schema/table.ts';
import { stripOuterParentheses } from '../../../core/sql/compare.ts';
import { closingParenthesis, isName, type Token } from '../../../core/sql/token.ts';
import { addQuotes } from '../../../core/values/sql-quoting.ts';
import { dialect, endOfName, listAt, partsOfName, spanned, tokensOf } from '../syntax.ts';

export type IndexShape = Pick<Index, 'columns' | 'method' | 'include' | 'where'>;

const plainIndex = /^CREATE [\w .]+ USING (\w+) \(([a-z_\d]+(?:, [a-z_\d]+)*)\)$/;

/** Reads what pg_get_indexdef prints. */
export function parseIndexDefinition(sql: string): IndexShape {
  const [, method, names] = plainIndex.exec(sql) ?? [];
  if (names) return { method, columns: names.split(', ').map((name) => ({ name })) };

  const tokens = tokensOf(sql);
  const using = tokens.findIndex(({ keyword }) => keyword === 'USING');
  const end = closingParenthesis(tokens, using + 2);
  const where = tokens.find(({ keyword }, index) => index > end && keyword === 'WHERE');
  return {
    method: tokens[using + 1]?.value,
    columns: listAt(tokens, using + 2).map((part) => parsePart(sql, part)),
    ...(tokens[end + 1]?.keyword === 'INCLUDE' && { include: listAt(tokens, end + 2).flatMap(partsOfName) }),
    ...(where && { where: stripOuterParentheses(sql.slice(where.end), dialect) }),
  };
}

/** One element of an index or of a partition key. */
export function parsePart(sql: string, tokens: readonly Token[]): KeyPart {
  const opening = isName(tokens[0]) ? endOfName(tokens, 0) : 0;
  const isExpression = tokens[opening]?.keyword === '(';
  let at = isExpression ? closingParenthesis(tokens, opening) + 1 : 1;
  const part: Mutable<KeyPart> = isExpression
    ? { sql: stripOuterParentheses(spanned(sql, tokens.slice(0, at)), dialect) }
    : { name: tokens[0]?.value };
  if (tokens[at]?.keyword === 'COLLATE') {
    const end = endOfName(tokens, at + 1);
    part.collation = collationOfParts(partsOfName(tokens.slice(at + 1, end)));
    at = end;
  }
  let rest = tokens.slice(at);
  const nulls = rest.at(-2)?.keyword === 'NULLS' ? (rest.at(-1)?.value as 'first' | 'last') : undefined;
  if (nulls) rest = rest.slice(0, -2);
  const descending = rest.at(-1)?.keyword === 'DESC';
  if (descending) rest = rest.slice(0, -1);
  if (rest.length > 0) part.opclass = spanned(sql, rest);
  return { ...part, ...(descending && { order: 'desc' }), ...(nulls && { nulls }) };
}

/** A collation is written as its exact name, such as `en_US.utf8`, or else as `"schema"."name"`. */
export function collationOfParts(parts: readonly string[]): string {
  const [name = '', schema] = parts.toReversed();
  if (schema === undefined || schema === 'pg_catalog') return name;
  return parts.map((part) => addQuotes(part, '"')).join('.');
}

export function partsOfCollation(collation: string): string[] {
  return collation.includes('"') ? partsOfName(tokensOf(collation)) : [collation];
}
