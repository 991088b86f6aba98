import { emptySchema } from '../core/schema/schema.ts';
import { withLineFeeds } from '../support/decode-text.ts';
import { type Problem, TrueupError } from '../support/errors.ts';
import type { Documents, Entry, SqlFile } from './documents.ts';
import { formatOf } from './format.ts';
import { xmlEntry, yamlOperationsEntry } from './operation-documents.ts';
import { Origins, problemAt } from './origins.ts';
import { isError, problemsOf } from './problems.ts';
import { readSpec } from './declarative/read-spec.ts';
import { FALSE_WORDS } from './declarative/shape.ts';
import { specShape } from './declarative/spec-shape.ts';
import { mayHoldVariables, Substitution, type Variables } from './declarative/variables.ts';
import { readYaml, type YamlDocument } from './yaml/read-yaml.ts';
import { childOf, isMapping, type YamlMapping } from './yaml/value.ts';

export interface Source {
  readonly name: string;
  readonly text: string;
  /** What file names inside it start from. */
  readonly folder: string;
  /** A folder may also hold reference data, which is no document. */
  readonly inFolder?: boolean;
}

const REFERENCE_DATA = /<gda_array[\s>]/;

/** Reads file after file, and gathers their problems rather than stopping at the first. */
export class Collector implements Documents {
  readonly files: string[] = [];
  readonly problems: Problem[] = [];
  readonly sqlFiles: SqlFile[] = [];
  readonly entries: Entry[] = [];
  readonly texts = new Map<string, string>();
  readonly origins = new Origins();
  incomplete = false;
  readonly #variables: Variables;

  constructor(variables: Variables = {}) {
    this.#variables = variables;
  }

  get onlyOperations(): boolean {
    return this.sqlFiles.length === 0 && this.entries.every(({ kind }) => kind === 'operations');
  }

  /** Returns false for a file that is passed over. */
  add(source: Source): boolean {
    const { name, inFolder } = source;
    const text = withoutMarks(source.text);
    const format = formatOf(text, name);
    if (inFolder && format === 'xml' && REFERENCE_DATA.test(text.slice(0, 4096))) return false;
    this.files.push(name);
    this.texts.set(name, text);
    try {
      if (!/\S/.test(text)) this.#blank(name);
      else if (format === 'sql') this.sqlFiles.push({ name, text: withLineFeeds(text) });
      else if (format === 'xml') this.entries.push(xmlEntry(text, name, source.folder, this.origins, this.problems));
      else this.#addYaml({ ...source, text });
    } catch (error) {
      this.fail(error, source.name);
    }
    return true;
  }

  /** The files that the specs read so far name as their tables' rows. */
  rowFiles(): Set<string | undefined> {
    const schemas = this.entries.flatMap((entry) => (entry.kind === 'schema' ? entry.read(undefined, []) : []));
    return new Set(schemas.flatMap(({ tables }) => tables.map(({ rows }) => rows?.file)));
  }

  /** Records a file that could not be read. */
  fail(error: unknown, file: string): void {
    this.problems.push(...problemsOf(error).map((problem) => (problem.position ? problem : { ...problem, file })));
    this.incomplete = true;
  }

  #addYaml({ name, text, folder }: Source): void {
    const before = this.problems.length;
    const documents = readYaml(text, name, this.problems).filter(({ value }) => value !== null);
    if (documents.length === 0) {
      if (this.problems.slice(before).some(isError)) this.incomplete = true;
      else this.#blank(name);
    }
    const hasVariables = mayHoldVariables(text);
    const version = childOf(documents[0]?.value, 'version') ?? '1';
    for (const [index, original] of documents.entries()) {
      if (childOf(original.value, 'catalog') !== undefined && childOf(original.value, 'format') !== undefined) {
        throw new TrueupError('not-a-document', `${name} is a snapshot, not a spec`, {
          hint: 'Give it to "trueup diff" or "trueup diagram", and keep it out of the spec\'s folder.',
        });
      }
      if (!isMapping(original.value)) {
        this.#notADocument(original);
        continue;
      }
      // The first document's version stands for the whole file.
      const value = index === 0 ? original.value : { version, ...original.value };
      const document = { ...original, value };
      if (isOperations(value)) this.entries.push(yamlOperationsEntry(document, folder, this.problems));
      else this.entries.push(this.#specEntry(document, folder, hasVariables && usesVariables(value)));
    }
  }

  #specEntry(document: YamlDocument, folder: string, substitutes: boolean): Entry {
    const read: Extract<Entry, { kind: 'schema' }>['read'] = (provider, problems) => {
      const [unfilled, found]: [Problem[], Problem[]] = [[], []];
      const value = substitutes
        ? new Substitution(document, this.#variables, provider, unfilled).result()
        : document.value;
      const schema = readSpec({ ...document, value }, folder, this.origins, found);
      // A variable that could not be filled in is not reported again as a wrong value.
      const places = new Set(unfilled.map(({ path }) => path));
      for (const problem of [...unfilled, ...found.filter(({ path }) => !places.has(path))]) problems.push(problem);
      if (!schema) this.incomplete = true;
      return schema ?? emptySchema;
    };
    const schema = read(undefined, this.problems);
    // Engines quote strings differently, so variables are filled in again once the engine is known.
    return {
      kind: 'schema',
      read: (provider, problems) => (substitutes && provider ? read(provider, problems) : schema),
    };
  }

  #blank(file: string): void {
    this.incomplete = true;
    this.problems.push({
      code: 'blank-document',
      severity: 'error',
      message: 'the file is blank',
      position: { file, line: 1, column: 1 },
      hint: 'A blank file may be an export that failed. For an empty schema, write "version: 1" in a YAML file.',
    });
  }

  #notADocument(document: YamlDocument): void {
    this.incomplete = true;
    const message = `a document is a mapping, but this is ${typeof document.value === 'string' ? 'text' : 'a list'}`;
    const hint =
      'Start with "version: 1", then "tables:" or "operations:". A file of SQL needs a name that ends in .sql.';
    this.problems.push(problemAt(document, [], { code: 'not-a-document', severity: 'error', message, hint }));
  }
}

/** Without a byte-order mark, or the end-of-file mark that the copy command of Windows appends. */
function withoutMarks(text: string): string {
  return text.slice(text.startsWith('\ufeff') ? 1 : 0, text.endsWith('\x1a') ? -1 : undefined);
}

function isOperations(value: YamlMapping): boolean {
  const isSection = (key: string): boolean => specShape.fields.get(key)?.shape.kind === 'list';
  return Object.hasOwn(value, 'operations') && !Object.keys(value).some(isSection);
}

function usesVariables({ variables }: YamlMapping): boolean {
  return typeof variables !== 'string' || !FALSE_WORDS.includes(variables.toLowerCase());
}
