import type { Family } from '../dialect.ts';

/** The levels that the engines share. A higher one binds tighter. */
export const level = { not: 4, equality: 5, comparison: 6, predicate: 7, symbol: 8, collate: 15, sign: 16 } as const;

const shared = { OR: 1, AND: 3, '+ -': 11, '* / %': 12, COLLATE: level.collate };

const postgres = {
  ...shared,
  'IS ISNULL NOTNULL': level.equality,
  '= <> != < <= > >=': level.comparison,
  'BETWEEN IN LIKE ILIKE SIMILAR': level.predicate,
  '|| & | << >> -> ->> ~ ~* !~ !~*': level.symbol,
  '^': 13,
  AT: 14,
};

/** `||` is absent from MySQL's, since the server's mode decides whether it is OR or a concatenation. */
const tables: Record<Family, Record<string, number>> = {
  postgres,
  generic: { ...postgres, XOR: 2, '==': level.comparison, 'REGEXP GLOB MATCH': level.predicate, DIV: 12 },
  mysql: {
    ...shared,
    XOR: 2,
    '&&': 3,
    'IS = <=> <> != < <= > >=': level.comparison,
    'BETWEEN IN LIKE REGEXP RLIKE': level.predicate,
    '|': 8,
    '&': 9,
    '<< >>': 10,
    'DIV MOD': 12,
    '^': 13,
    '-> ->>': 17,
  },
  sqlite: {
    ...shared,
    '= == <> != IS ISNULL NOTNULL BETWEEN IN LIKE GLOB MATCH REGEXP': level.equality,
    '< <= > >=': level.comparison,
    '& | << >>': level.symbol,
    '|| -> ->>': 13,
  },
};

const levels = new Map(
  Object.entries(tables).map(([family, table]) => [
    family,
    new Map(Object.entries(table).flatMap(([words, value]) => words.split(' ').map((word) => [word, value] as const))),
  ]),
);

/** The level of the infix or postfix operator that starts with `keyword`. */
export function levelOf(keyword: string, family: Family): number | undefined {
  return levels.get(family)?.get(keyword);
}
