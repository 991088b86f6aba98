import type { Hazard } from '../planner/hazard.ts';
import { closingParenthesis, isName, type Token } from '../sql/token.ts';

/** After ALTER TABLE ... DROP, these words begin something other than a column. */
const NOT_A_COLUMN = /^(?:CONSTRAINT|INDEX|KEY|PRIMARY|FOREIGN|CHECK|DEFAULT|NOT|IDENTITY|EXPRESSION|PERIOD)$/;

/** What a statement plainly destroys. An UPDATE or a DELETE is taken as meant. */
export function dataLoss(tokens: readonly Token[]): Hazard[] {
  const [verb, noun = ''] = tokens.map(({ keyword }) => keyword);
  const loses =
    (reason: string) =>
    (object: string): Hazard => ({ kind: 'data-loss', object, reason });
  if (verb === 'TRUNCATE') return namesFrom(tokens, 1).map(loses('empties the table'));
  if (verb === 'DROP' && /^(?:TABLES?|SCHEMA|DATABASE|SEQUENCE)$/.test(noun)) {
    return namesFrom(tokens, 2).map(loses(`drops the ${noun.toLowerCase()} and what it holds`));
  }
  const table = tokens.slice(1, 4).findIndex(({ keyword }) => keyword === 'TABLE');
  if (verb !== 'ALTER' || table === -1) return [];
  const [owner] = namesFrom(tokens, table + 2);
  return droppedParts(tokens).map((part) => loses('drops it and its values')(`${owner}.${part}`));
}

function droppedParts(tokens: readonly Token[]): string[] {
  const parts: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const keyword = tokens[at]?.keyword;
    if (keyword === '(') at = Math.max(at, closingParenthesis(tokens, at));
    const drops = keyword === 'DROP' || (keyword === 'TRUNCATE' && tokens[at + 1]?.keyword === 'PARTITION');
    if (drops && !NOT_A_COLUMN.test(tokens[at + 1]?.keyword ?? '')) parts.push(namesFrom(tokens, at + 1)[0] ?? '');
  }
  return parts;
}

/** The dotted names in a list that begins at `start`, after any words that lead up to it. */
function namesFrom(tokens: readonly Token[], start: number): string[] {
  const names = [''];
  for (let at = start, expectsName = true; at < tokens.length; at++) {
    const token = tokens[at];
    if (expectsName && /^(?:TABLE|COLUMN|PARTITION|IF|EXISTS|ONLY)$/.test(token?.keyword ?? '')) continue;
    if (token?.keyword === ',') names.push('');
    else if (token && (expectsName ? isName(token) : token.keyword === '.')) names.push(`${names.pop()}${token.value}`);
    else break;
    expectsName = !isName(token);
  }
  return names;
}
