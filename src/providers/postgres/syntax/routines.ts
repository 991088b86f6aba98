import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { closingParenthesis, type Token } from '../../../core/sql/token.ts';
import { argumentType, parseType, readType, type TypeScope } from '../types.ts';
import { partsOfName, spanned, splitAtCommas, tokensOf } from '../syntax.ts';

export interface Parameter {
  readonly mode: string;
  readonly name?: string;
  readonly type: string;
  readonly hasDefault: boolean;
}

export interface StatementScope extends TypeScope {
  /** The type of the column that `table.column%TYPE` names. */
  columnType?(parts: readonly string[]): string | undefined;
}

const modes = new Set(['IN', 'OUT', 'INOUT', 'VARIADIC']);
const optionWords =
  /^(AS|LANGUAGE|TRANSFORM|WINDOW|IMMUTABLE|STABLE|VOLATILE|NOT|LEAKPROOF|CALLED|RETURNS?|STRICT|EXTERNAL|SECURITY|PARALLEL|COST|ROWS|SUPPORT|SET|BEGIN)$/;

/** `tokens` are those between a routine's parentheses. */
export function parseParameters(sql: string, tokens: readonly Token[], scope: StatementScope): Parameter[] {
  const order = tokens.findIndex(({ keyword }) => keyword === 'ORDER');
  // An ordered-set aggregate with variadic direct arguments repeats them after ORDER BY, and the server counts them once.
  const direct = order < 0 ? tokens : tokens.slice(0, order);
  const lists =
    order < 0 || direct.some(({ keyword }) => keyword === 'VARIADIC') ? [direct] : [direct, tokens.slice(order + 2)];
  return lists
    .flatMap(splitAtCommas)
    .filter(([first]) => first?.keyword !== '*')
    .map((all) => {
      const defaultAt = all.findIndex(({ keyword }) => keyword === 'DEFAULT' || keyword.startsWith('='));
      const declared = defaultAt < 0 ? all : all.slice(0, defaultAt);
      const stated = declared.filter(({ keyword }) => modes.has(keyword)).map(({ keyword }) => keyword);
      const rest = declared.filter(({ keyword }) => !modes.has(keyword));
      const unnamed = typeOf(sql, rest, scope);
      const type = unnamed ?? typeOf(sql, rest.slice(1), scope) ?? spanned(sql, rest.slice(1));
      const name = unnamed ? undefined : rest[0]?.value;
      return { mode: stated.join('') || 'IN', name, type, hasDefault: defaultAt >= 0 };
    });
}

function typeOf(sql: string, tokens: readonly Token[], scope: StatementScope): string | undefined {
  if (tokens.at(-2)?.keyword === '%') {
    const found = tokens[1]?.keyword === '.' && scope.columnType?.(partsOfName(tokens.slice(0, -2)));
    return found ? argumentType(readType(found)) : undefined;
  }
  const type = parseType(sql, tokens, scope);
  return type && argumentType(type);
}

export interface Signature {
  readonly parameters: readonly Parameter[];
  /** Equal for routines that give the same kind of result. */
  readonly result: string;
  /** What follows RETURNS or RETURNS SETOF, unless it lists columns. */
  readonly type?: string;
}

export function signatureOf({ sql, kind }: SqlObject): Signature {
  const tokens = tokensOf(sql);
  const opening = tokens.findIndex(({ keyword }) => keyword === '(');
  const closing = closingParenthesis(tokens, opening);
  const parameters = parseParameters(sql, tokens.slice(opening + 1, closing), {});
  const outputs = parameters.filter(({ mode }) => mode.endsWith('OUT'));
  const rest = tokens.slice(closing + 1);
  const returned = rest[0]?.keyword === 'RETURNS' && rest[1]?.keyword !== 'NULL' ? rest.slice(1) : [];
  const set = returned[0]?.keyword === 'SETOF';
  let type: unknown;
  if (returned[0]?.keyword === 'TABLE')
    type = parseParameters(sql, returned.slice(2, closingParenthesis(returned, 1)), {});
  else if (outputs.length === 0) {
    const end = returned.findIndex(({ keyword }) => optionWords.test(keyword));
    const written = returned.slice(set ? 1 : 0, end);
    type = typeOf(sql, written, {}) ?? spanned(sql, written);
  }
  const window = rest.some(({ keyword }) => keyword === 'WINDOW');
  return {
    parameters,
    type: typeof type === 'string' ? type : undefined,
    result: JSON.stringify([kind, window, set, type, outputs.map((one) => [one.name, one.type])]),
  };
}

export function isPolymorphic(type: string): boolean {
  return /^any(element|array|nonarray|enum|\w*range|compatible\w*)$/.test(type);
}

/** Whether CREATE OR REPLACE can turn one routine into another with the same argument types. */
export function replaceableInPlace(from: SqlObject, to: SqlObject): boolean {
  const [before, after] = [signatureOf(from), signatureOf(to)];
  if (before.result !== after.result || before.parameters.length !== after.parameters.length) return false;
  return before.parameters.every(({ name, mode, type, hasDefault }, index) => {
    // The default of a polymorphic parameter cannot change its type, which the text does not show.
    if (hasDefault && isPolymorphic(type)) return false;
    const next = after.parameters[index];
    return next?.mode === mode && (name === undefined || name === next.name) && (next.hasDefault || !hasDefault);
  });
}

/** Whether the routine may give another result at each call, which is the server's assumption. */
export function isVolatile({ sql }: SqlObject): boolean {
  return !tokensOf(sql).some(({ keyword }) => keyword === 'IMMUTABLE' || keyword === 'STABLE');
}

/** The parameters that a call gives values for. A call of a procedure has a place for each. */
export function inputsOf(routine: SqlObject): Parameter[] {
  return signatureOf(routine).parameters.filter(({ mode }) => mode !== 'OUT' || routine.kind === 'procedure');
}

/** How many arguments a call may have. */
export function arityOf(inputs: readonly Parameter[]): { least: number; most: number } {
  const isVariadic = inputs.some(({ mode }) => mode === 'VARIADIC');
  return { least: inputs.filter(({ hasDefault }) => !hasDefault).length, most: isVariadic ? Infinity : inputs.length };
}

/** The body of a routine that the server keeps as a string. */
export function bodyOf(sql: string): string | undefined {
  return tokensOf(sql).find((token, at, tokens) => token.kind === 'string' && tokens[at - 1]?.keyword === 'AS')?.value;
}
