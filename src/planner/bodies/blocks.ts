import { isName, type Token } from '../../core/sql/token.ts';
import type { Reader } from '../sql-effects/reader.ts';
import { all, any, not, type Conditions, type Truth } from './conditions.ts';
import type { Statements } from './statements.ts';
import { untilOutsideCase } from './tokens.ts';

/** A block, a loop, an IF or a CASE that is open. */
interface Frame {
  /** Whether the branch at hand runs, once the frame is entered. */
  runs: Truth;
  /** Whether an earlier branch has run. */
  taken: Truth;
  /** Whether the branch at hand has returned. */
  returned?: Truth;
  /** What a CASE compares. */
  readonly subject?: readonly Token[];
}

/** Walks the control structures of a body, and passes over the branches that cannot run. */
export function walkBody(reader: Reader, statements: Statements, conditions: Conditions): void {
  const { lookup } = statements;
  const catches = reader.tokens.some(
    ({ keyword }, at) =>
      keyword === 'HANDLER' || (keyword === 'EXCEPTION' && reader.tokens[at + 1]?.keyword === 'WHEN'),
  );
  const outermost: Frame = { runs: true, taken: false };
  const frames = [outermost];
  const innermost = (): Frame => frames.at(-1) ?? outermost;
  const reach = (): Truth => all(frames.flatMap(({ runs, returned = false }) => [runs, not(returned)]));
  let mayHaveLeft = false;
  let mayHaveJumped = false;
  let isDeclaring = false;
  /** Where the statement of the latest handler begins. */
  let handlerAt = -1;

  const visit = (part: Reader, read: (part: Reader) => unknown = (one) => statements.expression(one)): void => {
    lookup.alwaysRuns = reach() === true && !catches && !mayHaveLeft;
    if (reach() !== false) read(part);
  };
  const branch = (frame: Frame, condition?: Reader): void => {
    Object.assign(frame, { runs: not(frame.taken), returned: false });
    if (!condition) return;
    const { tokens } = condition;
    let truth: Truth;
    visit(condition, () => {
      truth = frame.subject?.length ? conditions.matches(frame.subject, tokens) : conditions.judge(tokens);
      statements.expression(condition);
    });
    frame.runs = all([frame.runs, truth]);
    frame.taken = any([frame.taken, truth]);
  };
  const upTo = (...keywords: string[]): Reader => {
    const part = untilOutsideCase(reader, ...keywords);
    reader.index++;
    return part;
  };

  while (!reader.done) {
    if (reader.accept(';')) continue;
    const isHandler = reader.index === handlerAt;
    if (reader.at('<<') || reader.at('#')) {
      if (reader.keyword(1) === 'VARIABLE_CONFLICT')
        lookup.clash = reader.keyword(2) === 'USE_COLUMN' ? 'column' : undefined;
      reader.index += 3;
    } else if (isName(reader.peek()) && reader.keyword(1) === ':') {
      reader.index += 2;
    } else if (reader.accept('BEGIN')) {
      reader.skipAny('NOT', 'ATOMIC');
      frames.push({ runs: isHandler ? undefined : true, taken: false });
      isDeclaring = false;
    } else if (reader.accept('DECLARE')) {
      // One DECLARE opens a list of declarations, unless statements hold bodies and each has its own.
      if (lookup.dialect.bodies !== 'compound') isDeclaring = true;
      else if (reader.keyword(1) === 'HANDLER') handlerAt = skipConditions(reader);
      else visit(upTo(';'), (part) => statements.declaration(part));
    } else if (isDeclaring) {
      visit(upTo(';'), (part) => statements.declaration(part));
    } else if (reader.accept('END')) {
      reader.until(';');
      const closed = frames.length > 1 ? frames.pop() : undefined;
      if (closed?.runs === true && closed.returned) innermost().returned = true;
    } else if (reader.accept('IF')) {
      frames.push({ runs: true, taken: false });
      branch(innermost(), upTo('THEN'));
    } else if (reader.accept('CASE')) {
      const subject = untilOutsideCase(reader, 'WHEN');
      visit(subject);
      frames.push({ runs: true, taken: false, subject: subject.tokens });
    } else if (reader.choose('elsif', 'elseif', 'when', 'else')) {
      const frame = innermost();
      // A branch that is sure to run and to return ends the body.
      if (frame.runs === true && frame.returned) (frames.at(-2) ?? outermost).returned = true;
      branch(frame, reader.peek(-1)?.keyword === 'ELSE' ? undefined : upTo('THEN'));
    } else if (reader.at('EXCEPTION', 'WHEN')) {
      reader.index++;
      Object.assign(innermost(), { runs: undefined, taken: undefined });
    } else if (/^(?:WHILE|FOR|FOREACH|LOOP|REPEAT)$/.test(reader.keyword())) {
      if (!reader.choose('loop', 'repeat')) visit(upTo('LOOP', 'DO'), (part) => statements.loop(part));
      frames.push({ runs: undefined, taken: false });
    } else if (reader.accept('UNTIL')) {
      visit(untilOutsideCase(reader, 'END'));
    } else {
      const statement = upTo(';');
      const returns = statement.at('RETURN') && !/^(?:NEXT|QUERY)$/.test(statement.keyword(1));
      mayHaveJumped ||= statement.at('LEAVE') || statement.at('EXIT');
      visit(statement, (part) => statements.statement(part));
      mayHaveLeft ||= mayHaveJumped || (returns && reach() !== false);
      if (returns && !isHandler && !mayHaveJumped) innermost().returned = true;
    }
  }
}

/** Passes over the head of a handler, and gives the place of its statement. */
function skipConditions(reader: Reader): number {
  reader.index += 3;
  do {
    reader.skipAny('NOT', 'SQLSTATE', 'VALUE');
    reader.index++;
  } while (reader.accept(','));
  return reader.index;
}
