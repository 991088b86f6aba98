// What only a person can put in a spec, and no database can give back.
import { readFile, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { EVENT_ID, parseEvents } from 'js-yaml';
import { identifySubject, labelOf } from '../core/schema/identity.ts';
import { optionTables } from '../core/schema/options/engine-options.ts';
import { subjectsOf, type Schema } from '../core/schema/schema.ts';
import { dialectOf } from '../core/sql/dialect.ts';
import { tokenize } from '../core/sql/lexer.ts';
import { decodeText, withLineFeeds } from '../support/decode-text.ts';
import type { ProviderName } from '../support/engines.ts';
import { RefusalError } from '../support/errors.ts';
import { fileError } from '../support/files.ts';
import { listed, shortened } from '../support/words.ts';
import { Collector } from './collector.ts';
import { mayHoldVariables } from './declarative/variables.ts';
import { formatOf } from './format.ts';
import { interpret } from './interpret.ts';
import { writeSchema } from './write.ts';
import { readYaml } from './yaml/read-yaml.ts';
import { childOf, isMapping } from './yaml/value.ts';

const EDITOR_LINE = /^# yaml-language-server:.*\n/;
const MOST_FILES_NAMED = 10;

/** What to call each thing, by a key that is the same wherever the thing is. */
type Contents = Map<string, string>;

/**
 * Of the texts that are to be written, by path, those that must be. A file that already describes its objects rightly
 * is left as it is. If any other would lose what a person wrote, all are refused.
 */
export async function sparingHandwritten(
  files: ReadonlyMap<string, string>,
  provider?: ProviderName,
): Promise<Map<string, string>> {
  const due = new Map<string, string>();
  const losses: string[] = [];
  for (const [path, text] of files) {
    const found = await presentText(path);
    const editorLine = text.startsWith('version:') ? (EDITOR_LINE.exec(found)?.[0] ?? '') : '';
    const old = found.replace(EDITOR_LINE, '');
    if (old === text) continue;
    const lost = /\S/.test(old) ? lostFrom(path, old, text, provider) : [];
    if (lost?.length) losses.push(`  ${path}: ${shortened(listed(lost), 200)}`);
    else if (lost) due.set(path, editorLine + text);
  }
  if (losses.length === 0) return due;
  const rest = losses.length > MOST_FILES_NAMED ? [`  and ${losses.length - MOST_FILES_NAMED} more files`] : [];
  const lines = ['This would erase what was written by hand:', ...losses.slice(0, MOST_FILES_NAMED), ...rest];
  throw new RefusalError('handwritten-content', lines.join('\n'), {
    hint: 'Write somewhere else and copy the changes over, or pass --force to replace the files.',
  });
}

/** Empty for a file that is not there, and for a device or a pipe. */
async function presentText(path: string): Promise<string> {
  if (!(await stat(path).catch(() => undefined))?.isFile()) return '';
  const bytes = await readFile(path).catch((error: unknown) => Promise.reject(fileError(error, 'read', path)));
  return withLineFeeds(decodeText(bytes, { file: path }));
}

/** Undefined if the old text says all that the new one does. */
function lostFrom(path: string, old: string, text: string, provider?: ProviderName): string[] | undefined {
  const before = schemaIn(path, old, provider);
  if (!before) return ['text that cannot be read as a spec'];
  const format = text.startsWith('{') ? 'json' : 'yaml';
  // The tables that a file refers to may be in other files.
  const rewritten = (schema: Schema, like: string): string =>
    writeSchema(schema, format, () => /\bexternal"?: true/.test(like));
  const isDeclarative = formatOf(old, path) === 'yaml' && !/^operations:/m.test(old);
  if (isDeclarative && [before, withoutHints(before)].some((one) => rewritten(one, text) === text)) return undefined;

  // In a file that a person has edited, an object that the database lacks may be one that is yet to be applied.
  const withObjects = isDeclarative && rewritten(before, old) !== old;
  const contentsOf = (source: string, schema: Schema | undefined): Contents =>
    new Map([...remarksIn(path, source, provider), ...(schema ? statedIn(schema, withObjects) : [])]);
  const [had, kept] = [contentsOf(old, before), contentsOf(text, schemaIn(path, text, provider))];
  return [...new Set([...had].flatMap(([key, title]) => (kept.has(key) ? [] : title)))];
}

function schemaIn(path: string, text: string, provider?: ProviderName): Schema | undefined {
  const collector = new Collector();
  collector.add({ name: path, text, folder: dirname(resolve(path)) });
  // A spec cannot be read whole without the values of its variables, which are a loss of their own.
  return collector.incomplete && !mayHoldVariables(text) ? undefined : interpret(collector, provider).schema;
}

/** A policy has a `using` too, but no type. */
function isHint(holder: object, key: string): boolean {
  return ['renamedFrom', 'backfill', 'usingFrom', 'rows'].includes(key) || (key === 'using' && 'type' in holder);
}

function withoutHints(schema: Schema): Schema {
  return JSON.parse(JSON.stringify(schema), function (this: object, key, value: unknown) {
    return isHint(this, key) ? undefined : value;
  }) as Schema;
}

function statedIn(schema: Schema, withObjects: boolean): Contents {
  const contents: Contents = new Map();
  const visit = (object: object, label: string): void => {
    if (withObjects) contents.set(label, label);
    for (const [key, value] of Object.entries(object) as [string, unknown][]) {
      if (value === undefined) continue;
      const title = `the ${key === 'usingFrom' ? 'using' : key} of ${label}`;
      if (isHint(object, key) || key === 'dependsOn') contents.set(title + JSON.stringify(value), title);
      else if (withObjects && Object.hasOwn(optionTables, key)) contents.set(title, `the ${key} options of ${label}`);
      else if (Array.isArray(value) && (key === 'columns' || key === 'indexes')) {
        for (const part of value as { name?: string }[]) if (part.name) visit(part, `${label}.${part.name}`);
      }
    }
  };
  for (const subject of subjectsOf(schema)) visit(subject.object, labelOf(identifySubject(subject)));
  return contents;
}

/** What a text holds beside its schema. */
function remarksIn(path: string, text: string, provider: ProviderName = 'postgres'): Contents {
  const titled = (title: string, items: readonly string[]): [string, string][] =>
    items.map((item) => [title + item, title]);
  const format = formatOf(text, path);
  if (format === 'xml') return new Map(titled('comments', text.match(/<!--[^]*?-->/g) ?? []));
  if (format === 'sql') {
    const tokens = tokenize(text, dialectOf(provider), { comments: true });
    const comments = tokens.flatMap((token) =>
      token.kind === 'comment' && !token.text.startsWith('-- The database is empty') ? token.text : [],
    );
    const writes = tokens.flatMap(({ keyword, start }, at) =>
      /^(?:INSERT|UPDATE|DELETE|COPY|REPLACE)$/.test(keyword ?? '') && /^(?:;|)$/.test(tokens[at - 1]?.keyword ?? '')
        ? text.slice(start, text.indexOf('\n', start) >>> 0)
        : [],
    );
    return new Map([...titled('comments', comments), ...titled('statements that write rows', writes)]);
  }
  const documents = readYaml(text, path, []).map(({ value }) => value);
  const ownKeys = documents
    .flatMap((value) => (isMapping(value) ? Object.keys(value) : []))
    .filter((key) => /^(?:x-|\.|\$schema$)/.test(key));
  const hasVariables = mayHoldVariables(text) && documents.some((value) => childOf(value, 'variables') !== 'false');
  const syntax = withoutScalars(text);
  return new Map([
    ...titled('comments', syntax.match(/(?:#|\/[/*]).*/g) ?? []),
    ...titled('anchors', syntax.match(/&[\w-]+/g) ?? []),
    ...titled('variables', hasVariables ? [''] : []),
    ...ownKeys.map((key) => [key, `the key ${key}`] as const),
  ]);
}

/** Whatever is then left of a `#` starts a comment. */
function withoutScalars(text: string): string {
  const json = text.replace(/"(?:[^"\\\n]|\\.)*"/g, '');
  if (/^\s*(?:\{\s*[:}/]|\/[/*])/.test(json)) return json;
  let [rest, end] = ['', 0];
  for (const event of parseEvents(text, {})) {
    if (event.type !== EVENT_ID.SCALAR || event.valueStart < 0) continue;
    rest += text.slice(end, event.valueStart);
    end = event.valueEnd;
  }
  return rest + text.slice(end);
}
