import { connectionPasswords, HIDDEN, mayBeSecret, replaceSpans, type Span } from '../../support/passwords.ts';
import type { SqlDialect } from './dialect.ts';
import { tokenize, type Token } from './lexer.ts';

interface Password extends Span {
  /** As the server reads it, and so may quote it. */
  readonly values: readonly string[];
  readonly shown?: string;
}

/** SQL that does not match is not tokenized. */
const mayHoldPassword = /passw|pwd|identified|:\/\/|(?:create|alter|replace)\s+(?:user|role|group)\s/i;
const passwordName = /(?:password|passwd|(?:^|_)pwd)$/i;
const accountKinds = new Set(['USER', 'ROLE', 'GROUP']);
const literalKinds = new Set(['string', 'hex', 'bits', 'number', 'unterminated']);
/** In a statement about an account, a string after one of these is a name, a date or the like. */
const beforeHarmless = /^(?:USER|ROLE|EXISTS|FOR|TO|,|UNTIL|COMMENT|ATTRIBUTE|SUBJECT|ISSUER|CIPHER|OR)$/;
const beforeCredential = /^(?:BY|AS|USING|REPLACE|=)$/;
/** What may follow the word PASSWORD in such a statement, other than a password. */
const passwordOptions = /^(?:NULL|EXPIRE|HISTORY|REUSE|REQUIRE|FOR|RANDOM|TO|PASSWORD|RETAIN|REPLACE|[^\w]+)$/;
/** Quotes may nest without end, and the work grows with each level. */
const deepestNesting = 8;

/** The SQL with `***` for each password, also in the SQL, URLs and connection strings that its strings and comments hold. */
export function redactSql(sql: string, dialect: SqlDialect): string {
  return replaceSpans(sql, findPasswords(sql, dialect, 0));
}

/** Like `redactSql`, for what may be either SQL or the content of a string, such as an attribute of an object. */
export function redactValue(text: string, dialect: SqlDialect): string {
  return replaceSpans(text, findInside(text, dialect, 0));
}

export function passwordsIn(sql: string, dialect: SqlDialect): string[] {
  return findPasswords(sql, dialect, 0).flatMap(({ values }) => values);
}

/** The shape of another session's query, with none of its values. A comment may hold some too. */
export function withoutLiterals(sql: string, dialect: SqlDialect): string {
  const tokens = tokenize(sql, dialect, { comments: true });
  const literals = tokens.filter(({ kind }) => literalKinds.has(kind) || kind === 'comment');
  return redactSql(replaceSpans(sql, literals), dialect);
}

function findPasswords(sql: string, dialect: SqlDialect, depth: number): Password[] {
  if (!mayHoldPassword.test(sql)) return [];
  const all = tokenize(sql, dialect, { comments: true });
  const tokens = all.filter(({ kind }) => kind !== 'comment' && kind !== 'comment-marker');
  const secrets = new Set(statementsOf(tokens).flatMap((statement) => passwordTokens(statement, depth > 0)));
  const found = all.flatMap((token): Password[] => {
    const { kind, start, end, value } = token;
    if (secrets.has(token)) return [{ start, end, values: [value], shown: `'${HIDDEN}'` }];
    return kind === 'string' || kind === 'comment' || kind === 'unterminated' ? findInToken(token, dialect, depth) : [];
  });
  // A stray quote in a password spills the rest of it into the statement.
  const last = found.findLast(({ start }) => start !== tokens.at(-1)?.start);
  const spills = depth === 0 && last && tokens.at(-1)?.kind === 'unterminated';
  return spills ? [...found, { start: last.end - 1, end: sql.length, values: [] }] : found;
}

function findInToken({ kind, text, value, start, end }: Token, dialect: SqlDialect, depth: number): Password[] {
  const content = kind === 'string' ? value : text.replace(/^(?:\W{1,2}(?<!\$)|\w?'|\$\w*\$)/, '');
  const inner = depth < deepestNesting ? findInside(content, dialect, depth) : [];
  if (inner.length === 0) return [];
  if (kind !== 'string' || text.startsWith('$')) {
    const offset = start + text.indexOf(content);
    return inner.map((one) => ({ ...one, start: offset + one.start, end: offset + one.end }));
  }
  // The content may have escapes, so its positions are not those of the text.
  const shown = `'${replaceSpans(content, inner).replaceAll("'", "''")}'`;
  return [{ start, end, shown, values: inner.flatMap(({ values }) => values) }];
}

function findInside(content: string, dialect: SqlDialect, depth: number): Password[] {
  const connections = connectionPasswords(content).map((span) => ({
    ...span,
    values: [content.slice(span.start, span.end).replace(/^['"{](.*).$/s, '$1')],
  }));
  return [...connections, ...findPasswords(content, dialect, depth + 1)];
}

function statementsOf(tokens: readonly Token[]): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokens) {
    if (token.keyword === ';') statements.push([]);
    else statements.at(-1)?.push(token);
  }
  return statements;
}

/**
 * A statement about an account may be mistyped, so there every string counts unless its place says otherwise. Nested
 * text may be prose, so there only the exact forms count.
 */
function passwordTokens(tokens: readonly Token[], isNested: boolean): Token[] {
  const keywordAt = (at: number): string => tokens[at]?.keyword ?? '';
  const found: Token[] = [];
  let isAboutAccount = false;
  let buildsAccountSql = false;
  for (const [at, token] of tokens.entries()) {
    const [previous, before] = [tokens[at - 1], keywordAt(at - 1)];
    if (token.keyword === 'SET') isAboutAccount = setsPassword(tokens, at);
    else isAboutAccount ||= opensAccount(tokens, at);

    let isSecret = false;
    if (token.kind === 'string' || token.kind === 'hex' || (token.kind === 'unterminated' && !isNested)) {
      const continues = previous !== undefined && previous === found.at(-1);
      const isPlugin = keywordAt(at - 2) === 'IDENTIFIED' && (before === 'WITH' || before === 'VIA');
      const isCredential = isNested ? beforeCredential.test(before) : !isPlugin && !beforeHarmless.test(before);
      const isNamed = followsPasswordName(tokens, at, isNested && !isAboutAccount);
      if (isAboutAccount && !isNested) isSecret = token.value !== '' && (isCredential || isNamed);
      else isSecret = mayBeSecret(token.value) && (isNamed || buildsAccountSql || (isAboutAccount && isCredential));
      isSecret ||= continues;
      // As in EXECUTE format('ALTER ROLE %I PASSWORD %L', ...), where the password is in a later string.
      buildsAccountSql ||= /\b(?:PASSWORD|IDENTIFIED BY)(?: %[sL]| '?$)/.test(token.value) && isDynamic(tokens, at);
    } else if (isAboutAccount && !isNested && !passwordOptions.test(token.keyword)) {
      const followsIdentified = before === 'BY' || before === 'AS' || before === 'USING';
      const isPlaceholder = token.kind === 'placeholder' || token.kind === 'session-variable';
      const isOption = keywordAt(at - 2) === 'RANDOM' || keywordAt(at - 2) === 'OLD' || keywordAt(at + 1) === '(';
      isSecret = (before === 'PASSWORD' || followsIdentified) && !isPlaceholder && !isOption;
    }
    if (isSecret) found.push(token);
  }
  return found;
}

function opensAccount(tokens: readonly Token[], at: number): boolean {
  const [before = '', own = '', after] = [at - 1, at, at + 1].map((index) => tokens[index]?.keyword);
  if (own === 'IDENTIFIED') return tokens.slice(0, at).some(({ keyword }) => keyword === 'GRANT');
  const isPartOfTable = tokens[1]?.keyword === 'TABLE';
  return accountKinds.has(own) && /^(?:CREATE|ALTER|REPLACE)$/.test(before) && after !== 'MAPPING' && !isPartOfTable;
}

/** Whether the SET opens the statement SET PASSWORD, and not the assignments of an UPDATE. */
function setsPassword(tokens: readonly Token[], at: number): boolean {
  return tokens[at + 1]?.keyword === 'PASSWORD' && /^(?:BEGIN|THEN|ELSE|DO|;)$/.test(tokens[at - 1]?.keyword ?? ';');
}

function isDynamic(tokens: readonly Token[], at: number): boolean {
  return tokens.slice(0, at + 1).some(({ value }) => /^\s*(?:create|alter)\s+(?:user|role)\s/i.test(value));
}

/** `PASSWORD 'x'`, `PASSWORD('x')`, `master_password = 'x'`, `password = crypt('x'` or `password text := 'x'`. */
function followsPasswordName(tokens: readonly Token[], at: number, mayBeProse: boolean): boolean {
  const isName = (distance: number): boolean => {
    const token = tokens[at - distance];
    return (
      (token?.kind === 'word' || token?.kind === 'quoted' || token?.kind === 'session-variable') &&
      passwordName.test(token.value)
    );
  };
  const is = (distance: number, pattern: RegExp): boolean => pattern.test(tokens[at - distance]?.keyword ?? '');
  // In prose, a quote that touches the word is an apostrophe.
  if (isName(1)) return !mayBeProse || tokens[at - 1]?.end !== tokens[at]?.start;
  if (is(1, /^(?:=|:=|=>|TO|\()$/) && isName(2)) return !is(1, /\(/) || is(2, /^(?:OLD_)?PASSWORD$/);
  if (is(1, /^:=$/)) return isName(3);
  return is(1, /\(/) && is(2, /^(?:CRYPT|MD5|SHA[12]?)$/) && is(3, /^:?=$/) && isName(4);
}
