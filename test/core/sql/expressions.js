import fc from 'fast-check';

const shared = ['+', '-', '*', '%', '=', '<>', '<', '>=', 'AND', 'OR', '&', '|', '<<'];
const infixes = {
  generic: [...shared, '||', 'LIKE', 'IS DISTINCT FROM'],
  postgres: [...shared, '+', '-', '*', '#', '^', '||', 'IS DISTINCT FROM'],
  mysql: [...shared, 'XOR', 'DIV', '^', '<=>', '&&', 'LIKE', 'NOT REGEXP'],
  sqlite: [...shared, '/', '||', 'IS', 'IS NOT', 'LIKE', 'NOT GLOB'],
};

/** Operators strung together with few parentheses, so that precedence decides what they mean. */
export function expressionText(dialect, leaves = ['0', '1', '2', '3', '5', 'NULL', 'TRUE']) {
  const { expression } = fc.letrec((tie) => {
    const e = tie('expression');
    const phrase = (...parts) =>
      fc
        .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
        .map((all) => all.join(' '));
    return {
      expression: fc.oneof(
        { maxDepth: 3, depthSize: 'medium' },
        { weight: 2, arbitrary: fc.constantFrom(...leaves) },
        { weight: 10, arbitrary: phrase(e, fc.constantFrom(...infixes[dialect]), e) },
        { weight: 2, arbitrary: phrase(fc.constantFrom('-', '~', 'NOT', ...(dialect === 'mysql' ? ['!'] : [])), e) },
        { weight: 2, arbitrary: phrase('(', e, ')') },
        phrase(e, fc.constantFrom('IS NULL', 'IS NOT TRUE', 'IN (1, 2)', 'NOT IN (0)')),
        phrase(e, 'BETWEEN', e, 'AND', e),
      ),
    };
  });
  return expression;
}
