import { existsSync } from 'node:fs';
import { TrueupError } from '../support/errors.ts';
import { connectionPasswords, HIDDEN, type Span } from '../support/passwords.ts';

type Given = Readonly<Record<string, unknown>>;

/** The flags and arguments that take a URL, or any text at all. */
const takingUrls = new Set(['url', 'dev-url', 'from', 'to', 'source', 'set']);
/** Their values have the form of `user:password@name` too, as `grant:app@localhost` has. */
const takingKinds = new Set(['include', 'exclude', 'allow', 'deny']);
/** A whole word may be a URL whose password holds a space, or `user:password@name` with no scheme. */
const credentials = /^(?:--[\w-]+=)?(?:\S*?\/\/[^:/]*:(?!\d+\/)|[\w.-]+:(?![/\\]))(.+)@/ds;
/** As the clients of other engines take a password. */
const passwordFlag = /^-[pP](.+)/ds;

export function looksLikeUrl(word: string): boolean {
  return /^(?:[a-z][\w+]+:\/\/|sqlite:)/i.test(word);
}

/** Refuses without repeating it, before it can be quoted in pieces, or become the name of a file. */
export function refuseMisplacedUrls(given: { flags: Given; args: Given; files: readonly string[] }): void {
  const refuse = (message: string): never => {
    throw new TrueupError('usage', message, { hint: 'Name the database with --url.' });
  };
  const isUrl = (word: string, name = ''): boolean => {
    if (name === 'statement' && !/^\w+(?:=|:\/\/)/.test(word)) return false;
    const isKindAndName = takingKinds.has(name) && !looksLikeUrl(word);
    return (isKindAndName ? connectionPasswords(word) : passwordsOf(word)).length > 0 && !existsSync(word);
  };
  const misplaced = (values: Given): string | undefined =>
    Object.keys(values).find(
      (name) =>
        !takingUrls.has(name) && [values[name]].flat().some((word) => typeof word === 'string' && isUrl(word, name)),
    );
  if (given.files.some((word) => looksLikeUrl(word) || isUrl(word))) refuse('A URL stands where a file belongs.');
  const [flag, argument] = [misplaced(given.flags), misplaced(given.args)];
  if (flag !== undefined) refuse(`A URL was given to --${flag}, which does not take one.`);
  if (argument !== undefined) refuse(`A URL stands where the argument ${argument.toUpperCase()} belongs.`);
}

/** A message that repeats words of the command line, with no password in those. */
export function withoutPasswordsOf(argv: readonly string[], message: string): string {
  const passwords = argv.flatMap((word) =>
    [...passwordsOf(word), ...spanOf(passwordFlag, word)].map(({ start, end }) => ({
      // The character before it keeps a short password from matching other words.
      typed: word.slice(start - 1, end),
      shown: word.charAt(start - 1) + HIDDEN,
    })),
  );
  return passwords.reduce((text, { typed, shown }) => text.replaceAll(typed, () => shown), message);
}

function passwordsOf(word: string): Span[] {
  return [...spanOf(credentials, word), ...connectionPasswords(word)];
}

function spanOf(pattern: RegExp, word: string): Span[] {
  const [start, end] = pattern.exec(word)?.indices?.[1] ?? [];
  return start === undefined || end === undefined ? [] : [{ start, end }];
}
