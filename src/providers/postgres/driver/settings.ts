import type { ServerAddress } from '../../../core/connection/address.ts';
import { dialectOf } from '../../../core/sql/dialect.ts';
import { alwaysQuote, foldIdentifier } from '../../../core/sql/identifiers.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { quoteString } from '../../../core/sql/literals.ts';
import { splitStatements } from '../../../core/sql/split.ts';

/** What a connection sets for its session, by name in lower case. */
export type Settings = ReadonlyMap<string, string>;

const dialect = dialectOf('postgres');

/** What is set once connected, since poolers refuse most start-up parameters. `reported` has the server's values. */
export function settingsOf(address: ServerAddress, reported: ReadonlyMap<string, string>): Settings {
  const settings = new Map<string, string>();
  if (!reported.get('DateStyle')?.startsWith('ISO')) settings.set('datestyle', 'ISO');
  if (reported.get('standard_conforming_strings') === 'off') settings.set('standard_conforming_strings', 'on');
  for (const name of ['search_path', 'statement_timeout', 'lock_timeout']) {
    const value = address.settings[name];
    if (value) settings.set(name, value);
  }
  return settings;
}

/** Reads libpq's `options`. `others` is what is left of them without the settings. */
export function parseOptions(options = ''): { settings: Settings; others: string } {
  const settings = new Map<string, string>();
  const others = options.replace(/(?<!\S)(?:-c\s*|--)([\w.$-]+)=((?:\\.|\S)*)/gs, (_, name: string, value: string) => {
    settings.set(name.replaceAll('-', '_').toLowerCase(), value.replace(/\\(.)/gs, '$1'));
    return '';
  });
  return { settings, others: others.trim() };
}

/** The exact names in a search path. */
export function namesInPath(path: string): string[] {
  const names = path.match(/"(?:[^"]|"")*"|[^\s,]+/g) ?? [];
  return names.map((name) =>
    name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : foldIdentifier(name, dialect),
  );
}

/** Unlike `set_config`, SET takes no snapshot, so that the transaction's isolation can still be chosen. */
export function setStatement(name: string, value: string, scope: 'SESSION' | 'LOCAL' = 'SESSION'): string {
  const items = name === 'search_path' || name === 'temp_tablespaces' ? namesInPath(value) : [value];
  return `SET ${scope} ${alwaysQuote(name, dialect)} = ${items.map((item) => quoteString(item, dialect)).join(', ') || "''"}`;
}

/**
 * RESET goes back to the server's value, which for a tenant's search path is another schema. This cuts the text after
 * each statement that resets some of `settings`, and gives the SQL that sets them again.
 */
export function cutAfterResets(sql: string, settings: Settings): { text: string; repair?: string }[] {
  if (settings.size === 0 || !/\b(?:reset|discard|set\b[^;]{1,80}\bdefault)\b/i.test(sql)) return [{ text: sql }];
  const parts: { text: string; repair?: string }[] = [];
  let [start, isDone] = [0, false];
  for (const { text, next } of splitStatements(sql, dialect)) {
    const repair = /^(?:reset|discard|set)\b/i.test(text) && repairOf(text, settings);
    isDone = !!repair;
    if (!repair) continue;
    parts.push({ text: sql.slice(start, next), repair });
    start = next;
  }
  return isDone ? parts : [...parts, { text: sql.slice(start) }];
}

function repairOf(statement: string, settings: Settings): string {
  const words = tokenize(statement, dialect).map(({ kind, value }) => (kind === 'string' ? "''" : value.toLowerCase()));
  const [, reset, scope, defaulted] =
    /^(?:(?:reset|discard(?= all)) (\S+)|set (?:(local|session) )?(\S+) (?:to|=) default)$/.exec(
      words.join(' ').replaceAll(' . ', '.'),
    ) ?? [];
  return [...settings]
    .filter(([name]) => reset === 'all' || name === (reset ?? defaulted))
    .map(([name, value]) => setStatement(name, value, scope === 'local' ? 'LOCAL' : 'SESSION'))
    .join('; ');
}
