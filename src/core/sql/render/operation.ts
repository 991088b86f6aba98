import type { Family } from '../dialect.ts';
import { operation, type Expression, type Operation } from '../tree/expressions.ts';
import { formOf, isCustomOperator, type Operator } from '../tree/operators.ts';
import { joined, parens, type Sql, unsupported, words, type Writer } from './writer.ts';

/** The operators that only some engines have, and that `translate` cannot give to the others. */
const limited: Record<string, readonly Family[]> = {
  XOR: ['mysql'],
  DIV: ['mysql'],
  '#': ['postgres', 'mysql'],
  '~*': ['postgres', 'mysql'],
  '!~*': ['postgres', 'mysql'],
  REGEXP: ['mysql', 'sqlite'],
  GLOB: ['sqlite'],
  MATCH: ['sqlite'],
  'SIMILAR TO': ['postgres'],
  'AT TIME ZONE': ['postgres'],
  ARRAY: ['postgres'],
  ANY: ['postgres', 'mysql'],
  ALL: ['postgres', 'mysql'],
  SOME: ['postgres', 'mysql'],
};

/** The order on which all engines agree. Between any other two operators, parentheses decide. */
const ranks = new Map(Object.entries({ OR: 1, AND: 2, NOT: 3, '+': 5, '-': 5, '*': 6, '/': 6, '%': 6 }));
const COMPARISON = 4;
const comparisons = /^(?:[<>]=?|=|<>|IS .*|(?:NOT )?(?:BETWEEN|IN))$/;

const call = (name: string, args: readonly Expression[]): Expression => ({ kind: 'call', name: [{ name }], args });

export function operationSql(node: Operation, out: Writer): Sql {
  const translated = translate(node, out);
  if (translated.kind !== 'operation') return out.node(translated);
  const { operator, operands } = translated;
  const form = formOf(operator);
  const items = operands.map((item, index) => operandSql(item, out, (child) => bindsTighter(child, translated, index)));
  const [first = '', second = '', third] = items;
  if (form === 'wrapper') return [operator, ' ', operands[0]?.kind === 'subquery' ? first : parens(out.list(operands))];
  if (form === 'postfix') return words(first, operator);
  if (form === 'prefix') return words(operator, first);
  if (operands.length === 1) return [operator, startsWithSign(operands[0]) ? parens(first) : first];
  if (form === 'between') return words(first, operator, second, 'AND', third);
  if (form === 'like') return words(first, operator, second, third && words('ESCAPE', third));
  return joined(items, ` ${spelling(operator, out.family)} `);
}

/** An expression within a larger one: in parentheses, unless it is self-contained or `isSafe` says so. */
export function operandSql(node: Expression, out: Writer, isSafe: (child: Operation) => boolean = () => false): Sql {
  const child = node.kind === 'operation' ? translate(node, out) : node;
  const bare =
    child.kind === 'operation' ? formOf(child.operator) === 'wrapper' || isSafe(child) : child.kind !== 'collate';
  return bare ? out.node(child) : parens(out.node(child));
}

function startsWithSign(node: Expression | undefined): boolean {
  return node?.kind === 'literal' && node.type === 'number' && node.text.startsWith('-');
}

function rankOf({ operator, operands }: Operation): number | undefined {
  if (operands.length === 1 && formOf(operator) === 'sign') return undefined;
  return ranks.get(operator) ?? (comparisons.test(operator) || formOf(operator) === 'like' ? COMPARISON : undefined);
}

function bindsTighter(child: Operation, parent: Operation, position: number): boolean {
  const isPrefix = parent.operands.length === 1 && formOf(parent.operator) !== 'postfix';
  if (isPrefix) return false;
  if (child.operands.length === 1 && formOf(child.operator) === 'sign') return true;
  if (position === 0 && child.operator === parent.operator && formOf(child.operator) === 'chain') return true;
  const inner = rankOf(child);
  const outer = rankOf(parent);
  // MySQL takes no arithmetic for a pattern.
  if (outer === undefined || (formOf(parent.operator) === 'like' && position > 0)) return false;
  if (inner === undefined) return outer <= COMPARISON && child.operator === '||';
  return inner > outer || (inner === outer && inner > COMPARISON && position === 0);
}

function spelling(operator: Operator, family: Family): string {
  if (family === 'mysql') return operator === 'IS NOT DISTINCT FROM' ? '<=>' : operator === '#' ? '^' : operator;
  if (family !== 'sqlite') return operator;
  return operator === 'IS NOT DISTINCT FROM' ? 'IS' : operator === 'IS DISTINCT FROM' ? 'IS NOT' : operator;
}

/** The same operation in terms that the engine has. */
function translate(node: Operation, out: Writer): Expression {
  const { operator, operands } = node;
  const { family } = out;
  const families = limited[operator.replace(/^NOT /, '')];
  if (families) out.only(families, `${operator} operator`);
  if (family !== 'postgres' && (isCustomOperator(operator) || (operator === '#' && family === 'generic'))) {
    throw unsupported(`${operator} operator`, out.dialect);
  }
  const list = operands[1];
  if (formOf(operator) === 'in' && list?.kind === 'row' && list.items.length === 0 && family !== 'sqlite') {
    return { kind: 'literal', type: 'boolean', text: String(operator === 'NOT IN') };
  }
  if (family === 'postgres' || family === 'generic') return node;
  if (operator === '^') return call('POWER', operands);
  if (operator.endsWith('ILIKE')) {
    const lowered = operands.map((item, index) => (index < 2 ? call('LOWER', [item]) : item));
    return operation(operator.replace('ILIKE', 'LIKE'), ...lowered);
  }
  if (/^!?~\*?$/.test(operator) && operands.length === 2) return regexpMatch(node, family);
  return family === 'mysql' ? forMysql(node) : forSqlite(node);
}

function regexpMatch({ operator, operands }: Operation, family: Family): Operation {
  // MySQL's REGEXP follows the collation unless the pattern says whether case counts.
  const flag: Expression = { kind: 'literal', type: 'string', text: operator.endsWith('*') ? '(?i)' : '(?-i)' };
  const flagged = operands.map((item, index) =>
    index > 0 && family === 'mysql' ? call('CONCAT', [flag, item]) : item,
  );
  return operation(operator.startsWith('!') ? 'NOT REGEXP' : 'REGEXP', ...flagged);
}

function forMysql(node: Operation): Expression {
  if (node.operator === '||') return call('CONCAT', node.operands);
  return node.operator === 'IS DISTINCT FROM' ? operation('NOT', { ...node, operator: 'IS NOT DISTINCT FROM' }) : node;
}

function forSqlite(node: Operation): Expression {
  const { operator, operands } = node;
  if (operator.endsWith('UNKNOWN')) return { ...node, operator: operator.replace('UNKNOWN', 'NULL') };
  if (!operator.endsWith('DISTINCT FROM')) return node;
  // `a IS TRUE` holds for 2 as well.
  const asNumber = (item: Expression): Expression =>
    item.kind === 'literal' && item.type === 'boolean'
      ? { ...item, type: 'number', text: item.text === 'true' ? '1' : '0' }
      : item;
  return { ...node, operands: operands.map(asNumber) };
}
