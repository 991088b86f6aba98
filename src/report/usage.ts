import { TrueupError } from '../support/errors.ts';
import { didYouMean } from '../support/suggest.ts';
import { looksLikeUrl } from './misplaced-urls.ts';

/** Flags that people bring from another command, or another tool. */
const ADVICE: Readonly<Record<string, string>> = {
  'apply --dry-run': 'Run "trueup plan" to see what apply would do.',
  'apply --format': 'Run "trueup plan" for a plan in another format.',
  'plan --dry-run': 'plan never changes anything, so leave it out.',
  'plan --yes': 'plan never asks, so leave it out.',
  'plan --allow': 'plan shows every hazard. Pass --allow to apply.',
  'plan --deny': 'plan shows every hazard. Pass --deny to apply.',
  'diff --url': 'Give the URL as one of the two sources, as in "trueup diff URL schema/".',
  'diagram --url': 'Give the URL as the source, as in "trueup diagram URL".',
  'render --url': 'render needs no database: pass --provider. "trueup plan --format sql" gives the SQL for one.',
  'validate --url': 'validate needs no database. "trueup plan --check-data" has one judge the spec.',
};

/** What other tools call our flags. */
const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^(?:u|db|dsn|database(?:-url)?|connection)$/, '--url'],
  [/^(?:o|output|out-file)$/, '--out'],
  [/^(?:force|auto-approve|y)$/, '--yes'],
  [/^(?:(?:allow|accept)-(?:data-loss|unsafe)|enable-drop)$/, '--allow data-loss'],
  [/^json$/, '--format json'],
  [/^(?:dialect|engine|driver)$/, '--provider'],
  [/^dir$/, '--migrations'],
];

/** What other tools call our commands. */
const COMMAND_SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^(?:db )?(?:pull|dump|export|introspect)$/, 'inspect'],
  [/^(?:db )?(?:push|sync|deploy)$/, 'apply'],
  [/^(?:lint|check)$/, 'validate'],
  [/^(?:migrate (?:create|add|diff|dev)|(?:migrate )?generate)$/, 'migrate new'],
  [/^migrate (?:apply|deploy|run|latest)$/, 'migrate up'],
  [/^(?:migrate )?(?:rollback|revert)$/, 'migrate down'],
];

/** oclif's messages run over several lines, and some give advice that is not true here. */
const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [/\s*See more help with --help$/, ''],
  [/\s*Note: --[^]*$/, ''],
  [/^The following errors? occurred:\s*/, ''],
  [/^Parsing (--[\w-]+)\s+/, '$1: '],
  [/Missing required flag ([\w-]+)/, '--$1 is required.'],
  [/^Missing \d+ required args?:\n(\w+) +(.*)[^]*/, 'The argument "$1" is missing: $2'],
];

/** A failure to parse a command line, in our words. `flags` are the names of those that the command has. */
export function usageError(original: string, id: string, flags: readonly string[]): TrueupError {
  const message = REWORDINGS.reduce((text, [pattern, wording]) => text.replace(pattern, wording), original);
  const flag = /^Nonexistent flags?: (--?[\w-]+)/.exec(message)?.[1];
  const names = flags.map((name) => `--${name}`);
  const extra = /^Unexpected arguments?: (.*)/.exec(message)?.[1];
  const hint = flag ? (ADVICE[`${id} ${flag}`] ?? flagMeant(flag, names)) : extra && argumentAdvice(id, extra, names);
  return new TrueupError('usage', message, { hint: hint ?? `See "trueup ${id} --help".` });
}

function flagMeant(typed: string, names: readonly string[]): string | undefined {
  const bare = typed.replace(/^-+/, '');
  const synonym = SYNONYMS.find(([pattern, own]) => pattern.test(bare) && names.includes(own.split(' ')[0] ?? ''));
  if (synonym) return `Did you mean "${synonym[1]}"?`;
  // Any short name is within two letters of some other.
  return didYouMean(
    `--${bare}`,
    names.filter((name) => bare.length > 1 && (bare.length > 4 || name[2] === bare[0])),
  );
}

function argumentAdvice(id: string, extra: string, names: readonly string[]): string | undefined {
  if (names.includes('--url') && looksLikeUrl(extra)) return 'Name the database with --url.';
  if (id === 'sql') return 'Put the whole statement in quotes.';
  return id.startsWith('db ') ? "The database's name is the last part of --url." : undefined;
}

export function unknownCommand(typed: string, ids: readonly string[]): TrueupError {
  const known =
    COMMAND_SYNONYMS.find(([pattern]) => pattern.test(typed))?.[1] ?? ids.find((id) => id.endsWith(` ${typed}`));
  const meant = known === undefined ? didYouMean(typed, ids) : `Did you mean "${known}"?`;
  return new TrueupError('unknown-command', `"${typed}" is not a command.`, {
    hint: meant ?? 'Run "trueup --help" to list the commands.',
  });
}
