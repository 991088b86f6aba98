import type { QualifiedName } from '../../../core/schema/common.ts';
import { sqlKinds } from '../../../core/schema/kinds.ts';
import type { SqlObject, SqlObjectKind } from '../../../core/schema/sql-object.ts';
import { closingParenthesis, type Token } from '../../../core/sql/token.ts';
import { TrueupError } from '../../../support/errors.ts';
import { argumentType, parseType, type TypeScope } from '../types.ts';
import { parseParameters, type StatementScope } from './routines.ts';
import { endOfName, nameOfParts, partsOfName, qualified, quote, spanned, splitAtCommas, tokensOf } from '../syntax.ts';

/** A CREATE statement, cut around the name that says where the object goes: its own, or a trigger's or rule's table. */
export interface Statement {
  readonly name: QualifiedName;
  readonly table?: QualifiedName;
  readonly arguments?: string;
  /** With no OR REPLACE or IF NOT EXISTS. */
  readonly before: string;
  readonly after: string;
}

export function keywordOf(kind: SqlObjectKind): string {
  return sqlKinds[kind].noun.toUpperCase();
}

export function isRoutine(kind: SqlObjectKind): boolean {
  return kind === 'function' || kind === 'procedure' || kind === 'aggregate';
}

/** Whether the server picks among several of one name by the types of the arguments. */
export function isOverloadable(kind: SqlObjectKind): boolean {
  return isRoutine(kind) || kind === 'operator';
}

export function isOnTable(kind: SqlObjectKind): boolean {
  return sqlKinds[kind].home === 'table';
}

/** Kinds whose objects are in no schema. */
export function isGlobal(kind: SqlObjectKind): boolean {
  return sqlKinds[kind].home === 'database';
}

export function parseStatement({ kind, sql, name: title }: SqlObject, scope: StatementScope = {}): Statement {
  const tokens = tokensOf(sql);
  const keyword = keywordOf(kind);
  const opening = new RegExp(`^CREATE (OR REPLACE )?((?:CONSTRAINT )?${keyword}) (IF NOT EXISTS )?`);
  const firstWords = tokens.slice(0, 8).map((token) => token.keyword || '?');
  const head = opening.exec(`${firstWords.join(' ')} `);
  const malformed = (): TrueupError => {
    const message = `The sql of the ${keyword.toLowerCase()} ${title} is not a CREATE ${keyword} statement.`;
    return new TrueupError('invalid-statement', message, {
      hint: `Give the whole statement, from CREATE ${keyword} on.`,
    });
  };
  if (!head) throw malformed();
  const start = head[0].split(' ').length - 1;
  const before = `CREATE ${head[2]} `;
  const from = (index: number): string => sql.slice(tokens[index - 1]?.end);
  const nameAt = (index: number): QualifiedName =>
    nameOfParts(partsOfName(tokens.slice(index, endOfName(tokens, index))), scope.defaultSchema);
  if (kind === 'cast') {
    const end = closingParenthesis(tokens, start) + 1;
    return { name: { name: castName(sql, tokens.slice(start + 1, end - 1), scope) }, before, after: from(end) };
  }
  const [name, end] = [nameAt(start), endOfName(tokens, start)];
  if (isOnTable(kind)) {
    const at =
      tokens.findIndex((token, index) => index > start && token.keyword === (kind === 'rule' ? 'TO' : 'ON')) + 1;
    if (at === 0) throw malformed();
    const middle = sql.slice(tokens[start]?.start, tokens[at]?.start);
    return { name, table: nameAt(at), before: before + middle, after: from(endOfName(tokens, at)) };
  }
  if (!isRoutine(kind) && kind !== 'operator') return { name, before, after: from(end) };
  if (tokens[end]?.keyword !== '(') throw malformed();
  const list = tokens.slice(end + 1, closingParenthesis(tokens, end));
  const base = kind === 'aggregate' ? optionOf(list, 'BASETYPE') : undefined;
  const inputs = base ? base.filter(({ value }) => !/^any$/i.test(value)) : list;
  const types = kind === 'operator' ? operandTypes(sql, list, scope) : inputTypes(sql, inputs, scope);
  return { name, arguments: types.join(', '), before, after: from(end) };
}

/** The statement with its object, or its table, at `place`. */
export function placed(kind: SqlObjectKind, { before, after }: Statement, place: QualifiedName): string {
  return before + objectName(kind, place) + after;
}

/** Where `parseStatement` cuts, as the object itself has it. */
export function placeOf({ schema, name, table }: SqlObject): QualifiedName {
  return { schema, name: table ?? name };
}

export function objectName(kind: SqlObjectKind, { schema, name }: QualifiedName): string {
  if (kind === 'cast') return `(${name})`;
  if (kind !== 'operator') return qualified({ schema, name });
  return schema === undefined ? name : `${quote(schema)}.${name}`;
}

/** The one spelling of a list of argument types. */
export function spellArguments(sql: string, scope: StatementScope): string {
  return inputTypes(sql, tokensOf(sql), scope).join(', ');
}

function inputTypes(sql: string, tokens: readonly Token[], scope: StatementScope): string[] {
  return parseParameters(sql, tokens, scope).flatMap(({ mode, type }) => (mode === 'OUT' ? [] : type));
}

function typeOf(sql: string, tokens: readonly Token[], scope: TypeScope): string {
  const type = parseType(sql, tokens, scope);
  return type ? argumentType(type) : spanned(sql, tokens);
}

/** The value in a list of `name = value`. */
function optionOf(tokens: readonly Token[], name: string): Token[] | undefined {
  return splitAtCommas(tokens)
    .find(([first, second]) => first?.keyword === name && second?.keyword === '=')
    ?.slice(2);
}

function operandTypes(sql: string, tokens: readonly Token[], scope: TypeScope): string[] {
  return ['LEFTARG', 'RIGHTARG'].map((side) => {
    const option = optionOf(tokens, side);
    return option ? typeOf(sql, option, scope) : 'NONE';
  });
}

function castName(sql: string, tokens: readonly Token[], scope: TypeScope): string {
  const as = tokens.findIndex(({ keyword }) => keyword === 'AS');
  return `${typeOf(sql, tokens.slice(0, as), scope)} AS ${typeOf(sql, tokens.slice(as + 1), scope)}`;
}
