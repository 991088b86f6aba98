import { readQualified } from '../../core/sql/identifiers.ts';
import { isName, type Token } from '../../core/sql/token.ts';
import type { Reader } from '../sql-effects/reader.ts';
import type { Lookup, Scope } from './scope.ts';
import { group, isUnreserved, itemsOf, nameOfParts, qualifiedName } from './tokens.ts';

/** Words that a value may follow, though an engine does not reserve them. */
const BEFORE_VALUE =
  /^(?:BETWEEN|BY|I?LIKE|GLOB|MATCH|REGEXP|ESCAPE|ZONE|INTERVAL|RETURN|NEXT|ASSERT|OFFSET|PLACING|OF)$/;
/** Reserved words that end a value. */
const VALUE_WORDS = /^(?:NULL|TRUE|FALSE|END|ASC|DESC|CURRENT_\w+)$/;
/** A name after one of these is an alias, a field, a window or the like. */
const BEFORE_OTHER_NAME = /^(?:AS|COLLATE|OVER|IS|FOR|WINDOW|\.)$/;
const TAKES_UNIT = /^(?:EXTRACT|TIMESTAMPDIFF|TIMESTAMPADD|GET_FORMAT)$/;
const TAKES_SEQUENCE = /^(?:NEXTVAL|CURRVAL|LASTVAL|SETVAL)$/;

/** Whether a name that follows the token cannot be a column, since a value has just ended. */
export function endsValue(token: Token | undefined, { dialect }: Lookup): boolean {
  if (!token) return false;
  if (token.kind === 'operator' || token.kind === 'punctuation') return token.keyword === ')' || token.keyword === ']';
  if (token.kind !== 'word') return true;
  return isUnreserved(token, dialect) ? !BEFORE_VALUE.test(token.keyword) : VALUE_WORDS.test(token.keyword);
}

export function startsQuery(reader: Reader): boolean {
  let ahead = 0;
  while (reader.keyword(ahead) === '(') ahead++;
  const isQuery = /^(?:SELECT|WITH|TABLE)$/.test(reader.keyword(ahead));
  // In ((SELECT 1) + 2), only the inner parenthesis holds a query.
  if (ahead > 0) return isQuery && reader.has('UNION', 'INTERSECT', 'EXCEPT');
  return isQuery || reader.at('VALUES');
}

/** Finds the columns, routines, types and sequences that expressions name. */
export class Expressions {
  readonly #lookup: Lookup;
  readonly #subquery: (reader: Reader, scope: Scope | undefined) => unknown;

  constructor(lookup: Lookup, subquery: (reader: Reader, scope: Scope | undefined) => unknown) {
    this.#lookup = lookup;
    this.#subquery = subquery;
  }

  /** Takes the rest of the reader. `caller` is the word before the parenthesis that it is in. */
  scan(reader: Reader, scope: Scope | undefined, caller = ''): void {
    const lookup = this.#lookup;
    const start = reader.index;
    while (!reader.done) {
      const token = reader.peek() as Token;
      const previous = reader.index > start ? reader.peek(-1) : undefined;
      const inside = group(reader);
      if (inside) this.#parenthesis(inside, scope, previous?.keyword);
      else if (reader.accept('::') || (caller === 'CAST' && reader.accept('AS'))) this.#type(reader);
      else if (reader.choose('next value for', 'previous value for')) this.#sequence(reader);
      else if (token.kind === 'string') this.#string(reader, previous ? '' : caller);
      else if (!isUnreserved(token, lookup.dialect)) reader.index++;
      else if (!previous && TAKES_UNIT.test(caller)) reader.index++;
      else if (!previous && TAKES_SEQUENCE.test(caller) && !lookup.definitions.rules.hasUserTypes)
        this.#sequence(reader);
      else this.#name(reader, previous, scope, caller);
    }
  }

  /** Takes a routine's name and its arguments. */
  call(reader: Reader, kind: 'function' | 'procedure', scope: Scope | undefined): void {
    const token = reader.peek();
    const name = qualifiedName(reader);
    const inside = group(reader);
    const items = inside ? itemsOf(inside) : [];
    const names = items.flatMap((item) => (/^(?:=>|:=)$/.test(item.keyword(1)) ? (item.peek()?.value ?? []) : []));
    if (token) this.#lookup.call(token, kind, name, items.length, names);
    if (!inside) return;
    inside.index = 0;
    this.#parenthesis(inside, scope, name.name.toUpperCase());
  }

  #parenthesis(inside: Reader, scope: Scope | undefined, caller = '('): void {
    if (startsQuery(inside)) this.#subquery(inside, scope);
    else this.scan(inside, scope, caller || '(');
  }

  #type(reader: Reader): void {
    this.#lookup.type(reader.peek(), qualifiedName(reader));
  }

  #sequence(reader: Reader): void {
    this.#lookup.relation(reader.peek(), qualifiedName(reader), undefined, 'sequence');
  }

  /** A string counts only where the server takes it for an object's name. */
  #string(reader: Reader, caller: string): void {
    const lookup = this.#lookup;
    const token = reader.peek() as Token;
    reader.index++;
    const isWhole = reader.done || reader.at(',') || reader.at('::');
    const isSequence = isWhole && TAKES_SEQUENCE.test(caller);
    const hasColumn = caller === 'PG_GET_SERIAL_SEQUENCE' && reader.at(',');
    if (!isSequence && !hasColumn && !reader.at('::', 'REGCLASS') && !reader.at('::', 'REGTYPE')) return;
    const name = nameOfParts(readQualified(token.value, lookup.dialect));
    const relation = lookup.relation(token, name, undefined, isSequence ? 'sequence' : undefined);
    if (hasColumn && reader.peek(1)?.kind === 'string') lookup.columnOf(reader.peek(1), relation);
  }

  #name(reader: Reader, previous: Token | undefined, scope: Scope | undefined, caller: string): void {
    const lookup = this.#lookup;
    const start = reader.index;
    const { parts } = reader.name();
    const tokens = reader.tokens.slice(start, reader.index).filter(isName);
    const [first] = tokens;
    const isOther = BEFORE_OTHER_NAME.test(previous?.keyword ?? '');
    if (!first || isOther || reader.peek(-1)?.keyword === '.') return;
    if (reader.at('(')) {
      reader.index = start;
      return this.call(reader, 'function', scope);
    }
    if (parts.length === 1) {
      if (endsValue(previous, lookup) || reader.peek()?.kind === 'string' || reader.at('=>')) return;
      if (caller !== '' && reader.at(':=')) return;
      const followsWord = previous?.kind === 'word' && !/^(?:AND|OR)$/.test(previous.keyword);
      const isPlain = caller === '' && !followsWord && !lookup.dialect.cautionWords.has(first.keyword.toLowerCase());
      return lookup.column(first, scope, isPlain && /^(?:|=|<>|<|>|,|IS)$/.test(reader.keyword()));
    }
    // The column follows its table, which may follow a schema or a block's label. A field may follow the column.
    const at = parts.slice(0, -1).findIndex((part) => lookup.source(part, scope));
    if (at >= 0) lookup.columnOf(tokens[at + 1], lookup.source(parts[at] ?? '', scope));
    else if (TAKES_SEQUENCE.test(parts.at(-1)?.toUpperCase() ?? ''))
      lookup.relation(first, nameOfParts(parts.slice(0, -1)), undefined, 'sequence');
  }
}
