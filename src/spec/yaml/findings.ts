import { limits } from '../limits.ts';

/** A problem whose place is still an offset in the text. */
export interface Finding {
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
  /** Default: error. */
  readonly severity?: 'warning';
  readonly offset: number;
}

/** A finding after which reading cannot go on. */
export class Halt extends Error {
  constructor(readonly finding: Finding) {
    super(finding.message);
  }
}

export function isSyntaxError(error: unknown): error is Halt {
  return error instanceof Halt && error.finding.code === 'invalid-yaml';
}

export function tooLarge(limit: string, offset: number): Halt {
  const message = `the file, with its aliases written out, is past the limit of ${limit}`;
  return new Halt({ code: 'limit-exceeded', message, hint: 'Split it into several files.', offset });
}

export function tooDeep(offset: number): Halt {
  const message = `nesting is deeper than the limit of ${limits.depth} levels`;
  return new Halt({ code: 'limit-exceeded', message, hint: 'No spec needs that many. Check the brackets.', offset });
}

/** What usually lies behind a syntax error, by what its line looks like. */
const CAUSES: readonly (readonly [line: RegExp, hint: string])[] = [
  [/^(?:<{7}|={7}|>{7})/, 'This is a merge conflict. Resolve it first.'],
  [/^```/, 'Remove the Markdown fence around the text.'],
  [/^ *\t/, 'YAML is indented with spaces, never with tabs.'],
  [/\u00a0/, 'The line holds a no-break space, as text pasted from a web page may. Type an ordinary one.'],
  [/^\s*\/[/*]/, 'A comment starts with #.'],
  [/(?:^|\s)##\w+::/, 'YAML reads ## as the start of a comment. Put a value that holds a variable in quotes.'],
  [/\{.*: [^"'{[,]*\w\[\d*\]/, 'Inside { }, put a value that holds brackets in quotes, as in type: "int[]".'],
  [/\{.*: [^"'{[]*\([^)]*,/, 'Inside { }, a comma ends a value. Put the whole value in double quotes.'],
  [
    /: +(?:"[^"]*"|'[^']*') *[^\s,}\]#]/,
    'Quotes must enclose a whole value. Write SQL that starts with one as block text (|).',
  ],
  [/: +[`@%*!]/, 'Put a value that starts with that character in quotes.'],
  [/^[^{"']*: [^{"'].*: /, 'Put a value that holds ": " in quotes.'],
];

const GENERAL = 'Check the indentation, and that every quote and bracket here and on the lines above is closed.';

export function syntaxFinding(reason: string, text: string, offset: number): Finding {
  // An unclosed quote or bracket is noticed only on a later line, so the line before is a suspect too.
  const before = text.slice(Math.max(0, offset - 500), offset).split('\n');
  const line = `${before.at(-1)}${text.slice(offset, offset + 200).split('\n')[0]}`;
  const hintFor = (suspect = ''): string | undefined => CAUSES.find(([pattern]) => pattern.test(suspect))?.[1];
  const hint = /escape|hexadecimal/.test(reason)
    ? 'Inside double quotes a backslash starts an escape. Double it, or use single quotes.'
    : (hintFor(line) ?? hintFor(before.at(-2)) ?? GENERAL);
  return { code: 'invalid-yaml', message: `not valid YAML or JSON: ${reason}`, hint, offset };
}

const COMMENT = /[ \t]+(#\S{1,200})/y;

/** A comment straight after a value may have been meant as part of it, as in `default: #fff` or `data #>> path`. */
export function doubtfulComment(text: string, valueEnd: number, isEmpty: boolean): Finding | undefined {
  COMMENT.lastIndex = valueEnd;
  const comment = COMMENT.exec(text)?.[1];
  if (comment === undefined) return undefined;
  const offset = COMMENT.lastIndex - comment.length;
  if (/^##[A-Za-z_]\w*::\w/.test(comment)) {
    const message = 'YAML reads this variable as a comment';
    return { code: 'unquoted-variable', message, hint: 'Put the whole value in quotes.', offset };
  }
  if (!(isEmpty ? /^#\w/ : /^#[>\d]/).test(comment)) return undefined;
  const hint = 'If it belongs to the value, put the whole value in quotes. If not, put a space after the #.';
  return {
    code: 'doubtful-comment',
    severity: 'warning',
    message: 'YAML reads the rest of the line as a comment',
    hint,
    offset,
  };
}
