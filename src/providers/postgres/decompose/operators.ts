import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { append } from '../../../support/collections.ts';
import { ids } from '../model/ids.ts';
import { listAt, nameOfParts, partsOfName, tokensOf } from '../syntax.ts';

/** The ids of the operator's negator and commutator. */
export function partnersOf({ sql, arguments: types = '' }: SqlObject, defaultSchema: string | undefined): string[] {
  return listAt(tokensOf(sql)).flatMap(([option, , ...value]) => {
    if (option?.keyword !== 'NEGATOR' && option?.keyword !== 'COMMUTATOR') return [];
    const name = nameOfParts(partsOfName(value[0]?.keyword === 'OPERATOR' ? value.slice(2, -1) : value), defaultSchema);
    const operands = option.keyword === 'NEGATOR' ? types : types.split(', ').reverse().join(', ');
    return ids.sqlObject({ kind: 'operator', ...name, arguments: operands });
  });
}

/**
 * By id, the operators that name one as their partner and are not named in return. The server would link such a pair
 * both ways, unless the one that is named is created second.
 */
export function unansweredPartners(
  objects: readonly SqlObject[],
  defaultSchema: string | undefined,
): Map<string, SqlObject[]> {
  const operators = objects.filter(({ kind }) => kind === 'operator');
  const partners = new Map(operators.map((one) => [ids.sqlObject(one), partnersOf(one, defaultSchema)]));
  const namers = new Map<string, SqlObject[]>();
  for (const operator of operators) {
    const id = ids.sqlObject(operator);
    for (const other of partners.get(id) ?? []) if (partners.get(other)?.length === 0) append(namers, other, operator);
  }
  return namers;
}
