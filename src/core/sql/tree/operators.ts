/** How each operator is written, which also says how many operands it takes. */
const operatorsByForm = {
  chain: ['OR', 'XOR', 'AND', '||', '*', '/', '%', '&', '|'],
  sign: ['+', '-'],
  tilde: ['~'],
  prefix: ['NOT'],
  wrapper: ['EXISTS', 'ANY', 'ALL', 'SOME', 'ARRAY'],
  postfix: [
    ...['IS NULL', 'IS NOT NULL', 'IS UNKNOWN', 'IS NOT UNKNOWN'],
    ...['IS TRUE', 'IS NOT TRUE', 'IS FALSE', 'IS NOT FALSE'],
  ],
  binary: [
    ...['=', '<>', '<', '<=', '>', '>=', 'IS DISTINCT FROM', 'IS NOT DISTINCT FROM'],
    ...['~*', '!~', '!~*', 'REGEXP', 'NOT REGEXP', 'GLOB', 'NOT GLOB', 'MATCH', 'NOT MATCH'],
    ...['DIV', '^', '#', '<<', '>>', '->', '->>', 'AT TIME ZONE'],
  ],
  like: ['LIKE', 'NOT LIKE', 'ILIKE', 'NOT ILIKE', 'SIMILAR TO', 'NOT SIMILAR TO'],
  between: ['BETWEEN', 'NOT BETWEEN'],
  in: ['IN', 'NOT IN'],
} as const;

export type OperatorForm = keyof typeof operatorsByForm;

/** One of these, or any other of PostgreSQL's runs of symbols. `^` is a power and `#` an exclusive or, as there. */
export type Operator = (typeof operatorsByForm)[OperatorForm][number] | (string & {});

const forms = new Map<string, OperatorForm>(
  Object.entries(operatorsByForm).flatMap(([form, names]) => names.map((name) => [name, form as OperatorForm])),
);

const arities: Record<OperatorForm, readonly [least: number, most: number]> = {
  chain: [2, Infinity],
  sign: [1, Infinity],
  tilde: [1, 2],
  prefix: [1, 1],
  wrapper: [1, 1],
  postfix: [1, 1],
  binary: [2, 2],
  like: [2, 3],
  between: [3, 3],
  in: [2, 2],
};

export function formOf(operator: Operator): OperatorForm {
  return forms.get(operator) ?? 'binary';
}

export function arityOf(operator: Operator): readonly [least: number, most: number] {
  return arities[formOf(operator)];
}

export function isCustomOperator(operator: string): boolean {
  return !forms.has(operator) && operator !== '=>' && /^(?!.*(?:--|\/\*))[+\-*/<>=~!@#%^&|`?]{1,63}$/.test(operator);
}

export function isOperator(operator: string): boolean {
  return forms.has(operator) || isCustomOperator(operator);
}
