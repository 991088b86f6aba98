import type { Mutable } from '../../../core/schema/common.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { memoized } from '../../../support/collections.ts';
import { dialect } from '../syntax.ts';
import { Cursor } from './cursor.ts';
import { readDefiner } from './definer.ts';

export const programKinds = ['function', 'procedure', 'trigger', 'event'] as const;
export type ProgramKind = (typeof programKinds)[number];

/** The CREATE statement of a stored program, taken apart. */
export interface Program {
  readonly kind: ProgramKind;
  readonly schema?: string;
  readonly name: string;
  readonly definer?: string;
  readonly aggregate: boolean;
  /** As written: all between a routine's name and its body, or between an event's schedule and DO. */
  readonly head: string;
  readonly body: string;
  readonly parameters?: string;
  readonly returns?: string;
  /** A routine's characteristics and an event's settings, with the defaults filled in. */
  readonly traits: Readonly<Record<string, string>>;
  readonly table?: string;
  /** Such as `before insert`. */
  readonly firing?: string;
  readonly order?: { readonly side: 'follows' | 'precedes'; readonly trigger: string };
  readonly schedule?: Schedule;
}

export interface Schedule {
  readonly at?: string;
  readonly every?: string;
  readonly starts?: string;
  readonly ends?: string;
}

const routineTraits = {
  deterministic: ['not deterministic', 'deterministic'],
  access: ['contains sql', 'no sql', 'reads sql data', 'modifies sql data'],
  security: ['sql security definer', 'sql security invoker'],
  language: ['language sql'],
};

const eventTraits = {
  completion: ['on completion not preserve', 'on completion preserve'],
  status: ['enable', 'disable on slave', 'disable on replica', 'disable'],
};

const typeWords = /^(?:UNSIGNED|SIGNED|ZEROFILL|BINARY|ASCII|UNICODE|PRECISION|VARYING|VARCHAR|CHAR)$/;
const afterSchedule = /^(?:STARTS|ENDS|ON|ENABLE|DISABLE|COMMENT|DO)$/;

export function dialectIn(sqlMode: string): typeof dialect {
  return {
    ...dialect,
    backslashEscapes: !/NO_BACKSLASH_ESCAPES/i.test(sqlMode),
    identifierOpeners: /\bANSI/i.test(sqlMode) ? '`"' : '`',
  };
}

/** Undefined for a statement that creates no stored program. */
export function parseProgram(text: string, sqlMode = ''): Program | undefined {
  const tokens = tokenize(text, dialectIn(sqlMode));
  while (tokens.at(-1)?.keyword === ';' && !/\bORACLE\b/i.test(sqlMode)) tokens.pop();
  const cursor = new Cursor(text, tokens);
  if (!cursor.accept('CREATE')) return undefined;
  cursor.accept('OR', 'REPLACE');
  const definer = readDefiner(cursor);
  const aggregate = cursor.accept('AGGREGATE');
  const kind = cursor.choose(...programKinds);
  if (!kind) return undefined;
  cursor.accept('IF', 'NOT', 'EXISTS');
  const { schema, name } = cursor.dottedName();
  const parts = (kind === 'trigger' ? readTrigger : kind === 'event' ? readEvent : readRoutine)(cursor);
  return cursor.done ? undefined : { kind, schema, name, definer, aggregate, ...parts, body: cursor.rest() };
}

export const programOf = memoized(({ sql, mysql }: SqlObject) => parseProgram(sql, mysql?.sqlMode));

type Parts = Omit<Program, 'kind' | 'name' | 'aggregate' | 'body'>;

function readRoutine(cursor: Cursor): Parts {
  const first = cursor.index;
  const parameters = cursor.group() ?? '';
  const returns = cursor.accept('RETURNS') ? readReturnType(cursor) : undefined;
  const traits = readTraits(cursor, routineTraits);
  return { parameters, returns, traits, head: cursor.since(first) };
}

function readReturnType(cursor: Cursor): string {
  const first = cursor.index;
  cursor.pass();
  for (;;) {
    if (cursor.choose('character set', 'charset', 'collate')) cursor.pass();
    else if (cursor.at('(') || typeWords.test(cursor.peek()?.keyword ?? '')) cursor.pass();
    else return cursor.since(first);
  }
}

/** The first phrase of each trait is its default. */
function readTraits(cursor: Cursor, choices: Record<string, string[]>): Record<string, string> {
  const entries = Object.entries(choices);
  const traits: Record<string, string> = { comment: '' };
  for (let before = -1; cursor.index > before;) {
    before = cursor.index;
    if (cursor.peek(1)?.kind === 'string' && cursor.accept('COMMENT')) traits.comment = cursor.value();
    for (const [trait, phrases] of entries)
      traits[trait] = cursor.choose(...phrases) ?? traits[trait] ?? phrases[0] ?? '';
  }
  return traits;
}

function readTrigger(cursor: Cursor): Parts {
  const firing = cursor
    .until(({ keyword }) => keyword === 'ON')
    .toLowerCase()
    .replace(/\s+/g, ' ');
  cursor.accept('ON');
  const table = cursor.dottedName().name;
  cursor.accept('FOR', 'EACH', 'ROW');
  const side = cursor.choose('follows', 'precedes');
  return { firing, table, order: side && { side, trigger: cursor.value() }, traits: {}, head: '' };
}

function readEvent(cursor: Cursor): Parts {
  cursor.accept('ON', 'SCHEDULE');
  const schedule: Mutable<Schedule> = {};
  const next = (): keyof Schedule | undefined => cursor.choose('at', 'every', 'starts', 'ends');
  for (let part = next(); part; part = next())
    schedule[part] = cursor.until(({ keyword }) => afterSchedule.test(keyword));
  const first = cursor.index;
  const traits = readTraits(cursor, eventTraits);
  const head = cursor.since(first);
  if (!cursor.accept('DO')) cursor.index = cursor.tokens.length;
  return { schedule, traits, head };
}

/** Equal for triggers that fire on the same event of the same table. */
export function triggerSlot(trigger: SqlObject): string {
  return `${trigger.table ?? programOf(trigger)?.table}\0${programOf(trigger)?.firing}`;
}
