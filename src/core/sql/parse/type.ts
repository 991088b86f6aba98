import { typeName } from '../tree/shapes.ts';
import type { Cursor } from './cursor.ts';

const units = /^(?:(?:YEAR|QUARTER|MONTH|WEEK|DAY|HOUR|MINUTE|SECOND|MICROSECOND)(?:_|$)){1,2}$/;
const laterWords = ['PRECISION', 'VARYING', 'CHARACTER', 'WITH TIME ZONE', 'WITHOUT TIME ZONE'];

/** `DAY`, `DAY_HOUR` or `DAY TO HOUR`, if one comes next. */
export function readUnit(cursor: Cursor): string | undefined {
  if (!units.test(cursor.keyword())) return undefined;
  const unit = cursor.next().keyword;
  return units.test(cursor.keyword(1)) && cursor.accept('TO') ? `${unit} TO ${cursor.next().keyword}` : unit;
}

/** A type's name. Within a CAST it runs to the parenthesis; after `::` an alias may follow it. */
export function readType(cursor: Cursor, { enclosed = false } = {}): string {
  let text = readWord(cursor);
  while (cursor.accept('.')) text += `.${readWord(cursor)}`;
  for (let more = readMore(cursor, text, enclosed); more; more = readMore(cursor, text, enclosed)) text += more;
  return typeName.test(text) ? text : cursor.fail();
}

function readMore(cursor: Cursor, before: string, enclosed: boolean): string | undefined {
  if (before.length > 500) return undefined;
  if (cursor.at('(')) return `(${cursor.parenthesised(() => cursor.list(() => cursor.next().text)).join(', ')})`;
  if (cursor.accept('[')) {
    const size = cursor.at(']') ? '' : cursor.next().text;
    cursor.expect(']');
    return `[${size}]`;
  }
  if (enclosed && cursor.peek()?.kind === 'word') return ` ${cursor.next().text}`;
  const words = /^interval$/i.test(before) ? readUnit(cursor) : cursor.choose(...laterWords);
  return words && ` ${words}`;
}

function readWord(cursor: Cursor): string {
  const { name, quoted } = cursor.anyName();
  if (quoted && name.includes('"')) cursor.fail();
  return quoted ? `"${name}"` : name;
}
