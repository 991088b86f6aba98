import type { Problem } from '../../support/errors.ts';
import { nearest } from '../../support/suggest.ts';
import { listed, shortened } from '../../support/words.ts';
import { problemAt } from '../origins.ts';
import type { YamlDocument } from '../yaml/read-yaml.ts';
import type { YamlMapping, YamlPath } from '../yaml/value.ts';
import type { Struct } from './shape.ts';

interface KeyOwner {
  readonly document: YamlDocument;
  readonly path: YamlPath;
  readonly value: YamlMapping;
  readonly shape: Struct;
  readonly parent: Struct | undefined;
}

/** What SQL and other tools call our keys. */
const SYNONYMS: Readonly<Record<string, readonly string[]>> = {
  notNull: ['nullable', 'null', 'required', 'allownull', 'optional'],
  primaryKey: ['pk', 'primary', 'pkey'],
  autoIncrement: ['identity', 'serial', 'increment', 'autoinc'],
  comment: ['description', 'remarks', 'doc'],
  sql: ['expression', 'expr', 'query', 'as', 'definition', 'body', 'check', 'condition'],
  columns: ['fields', 'cols', 'on'],
  type: ['datatype'],
  default: ['defaultvalue'],
  references: ['foreignkey', 'fk', 'ref'],
  renamedFrom: ['oldname', 'was', 'from', 'rename'],
  method: ['using', 'type'],
  values: ['labels'],
  order: ['direction', 'sort', 'desc'],
  postgres: ['postgresql', 'pg'],
  mysql: ['mariadb'],
};

/** The problems with a mapping's unknown keys, and the keys that they were probably meant to be. */
export function unknownKeyProblems(
  owner: KeyOwner,
  keys: readonly string[],
): { problems: Problem[]; meant: Set<string> } {
  const { document, path, value, shape } = owner;
  const strays = keys.filter((key) => value[key] === null);
  const split = strays.length > 0 ? splitValue(owner, strays) : undefined;
  const problems = split ? [split] : [];
  const meant = new Set<string>();
  for (const key of keys) {
    if (split && value[key] === null) continue;
    const match = intendedKey(key, shape);
    if (match !== undefined) meant.add(match);
    const message = `unknown key "${shortened(key, 60)}"`;
    const problem = { code: 'unknown-key', severity: 'error', message, hint: hintFor(key, match, owner) } as const;
    problems.push(problemAt(document, [...path, key], problem, 'key'));
  }
  return { problems, meant };
}

/** Inside `{ }` a comma ends a value, so `numeric(10,2)` leaves an open parenthesis and a key `2)` with no value. */
function splitValue({ document, path, value }: KeyOwner, strays: readonly string[]): Problem | undefined {
  const isOpen = (text: unknown): boolean =>
    typeof text === 'string' && text.split('(').length > text.split(')').length;
  const [key, head] = Object.entries(value).find(([, item]) => isOpen(item)) ?? [];
  if (key === undefined || typeof head !== 'string') return undefined;

  const pieces = strays.map((text) => ({ text, ...document.positionOf([...path, text], 'key') }));
  const start = document.positionOf([...path, key]);
  let whole = head;
  for (const { text, line, column } of pieces.sort((a, b) => a.line - b.line || a.column - b.column)) {
    const adjacent = line === start.line && column === start.column + whole.length + 1;
    whole += `,${adjacent ? '' : ' '}${text}`;
    if (!isOpen(whole)) break;
  }
  const message = `a comma inside { } splits ${shortened(whole, 60)}`;
  const hint = `Put it in quotes: ${key}: ${JSON.stringify(shortened(whole, 200))}`;
  return problemAt(document, [...path, key], { code: 'split-value', severity: 'error', message, hint });
}

function intendedKey(key: string, { fields }: Struct): string | undefined {
  const bare = key.toLowerCase().replace(/[ _-]|:.*/g, '');
  const synonym = Object.keys(SYNONYMS).find((ours) => fields.has(ours) && SYNONYMS[ours]?.includes(bare));
  return synonym ?? nearest(bare, fields.keys());
}

function hintFor(key: string, match: string | undefined, { value, shape, parent }: KeyOwner): string {
  const [, first, rest] = /^(\w+):(.+)/.exec(key) ?? [];
  if (first !== undefined && !rest?.startsWith('//') && shape.fields.has(first))
    return `Put a space after the colon: ${first}: ${rest}`;
  if (key === 'operations' && !parent) return 'Operations need a document of their own: start one with a line "---".';
  if (match === 'notNull' && /^(?:null|nullable|allow_?null|optional)$/i.test(key)) {
    return 'Columns allow NULL unless they say notNull: true.';
  }
  if (shape.fields.has('notNull') && shape.fields.has('autoIncrement')) {
    if (/^(?:(?:max_?)?length|size|precision|scale)$/i.test(key)) return 'Write it in the type, as in varchar(20).';
    if (/^index(?:ed)?$/i.test(key)) return 'List it under the "indexes" of the table.';
  }
  const homes = [...shape.fields].filter(([, field]) => field.shape.kind === 'struct' && field.shape.fields.has(key));
  const sameWord = match?.toLowerCase().replace(/s$/, '') === key.toLowerCase().replace(/[ _-]|s$/g, '');
  if (!sameWord && homes.length > 0)
    return `It belongs under ${listed(
      homes.map(([home]) => `"${home}"`),
      'or',
    )}.`;
  if (match !== undefined) return `Did you mean "${match}"?`;
  if (parent?.fields.has(key)) return `It belongs to the ${parent.title}. Check its indentation.`;
  if (value[key] === null) return 'If it is part of the value before the comma, put that whole value in quotes.';
  if (!parent) return 'A key of your own, such as a home for anchors, starts with "x-".';
  if (shape.fields.size === 0) return `There are no ${shape.title} for this kind of object.`;
  return `The keys here are ${[...shape.fields.keys()].join(', ')}.`;
}
