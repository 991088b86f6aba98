import { TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import { listed } from '../../support/words.ts';
import type { QualifiedName } from './common.ts';
import { kindNamed, kinds, sqlKinds } from './kinds.ts';
import { ownTables } from './own-tables.ts';

/** A pattern is `NAME` or `KIND:NAME`. The name may start with a schema, and hold `*` and `?`. */
export interface FilterOptions {
  /** Manage only the objects that match one of these. */
  readonly include?: readonly string[];
  /** Leave alone the objects that match one of these. */
  readonly exclude?: readonly string[];
  /** Manage only the objects of these schemas. */
  readonly schemas?: readonly string[];
}

/** Tells what is left alone whatever the patterns say. `home` is the name of its schema, if it is in one. */
export type Sparing = (kind: string, home: string | undefined, name: string) => boolean;

interface Pattern {
  readonly kind?: string;
  readonly name: RegExp;
}

const objectKinds = Object.keys({ ...kinds, ...sqlKinds }).filter((kind) => kind !== 'sqlObject' && kind !== 'grant');
const partKinds = ['column', 'index', 'unique', 'check', 'foreignKey', 'exclusion'];
const own = new Set<string>(Object.values(ownTables));

/** Decides which objects trueup manages. */
export class Filter {
  readonly #include: readonly Pattern[];
  readonly #exclude: readonly Pattern[];
  readonly #schemas: readonly RegExp[];
  readonly #defaultSchema: string | undefined;
  readonly #spares: Sparing | undefined;

  constructor(
    { include = [], exclude = [], schemas = [] }: FilterOptions = {},
    defaultSchema?: string,
    spares?: Sparing,
  ) {
    this.#include = include.map((text) => parsePattern(text, objectKinds));
    this.#exclude = exclude.map((text) => parsePattern(text, [...objectKinds, ...partKinds, 'grant']));
    this.#schemas = schemas.map(glob);
    this.#defaultSchema = defaultSchema;
    this.#spares = spares;
  }

  /** Whether it may reject anything. trueup's own tables are left out even if not. */
  get isSet(): boolean {
    return this.#include.length + this.#exclude.length + this.#schemas.length > 0 || this.#spares !== undefined;
  }

  get excludesParts(): boolean {
    return this.#exclude.some(({ kind = '' }) => partKinds.includes(kind));
  }

  /** `host` is the table or view that the object is on. What is on it is included and excluded with it. */
  accepts(kind: string, object: QualifiedName, host?: QualifiedName): boolean {
    return this.#passes(kind, object, host) && !this.#isSpared(kind, kind, object);
  }

  /** `kind` is that of the object which the grant is on. */
  acceptsGrant(kind: string, object: QualifiedName, host?: QualifiedName): boolean {
    const isExcluded = this.#exclude.some(
      (pattern) => pattern.kind === 'grant' && this.#matches(pattern, ['grant'], object),
    );
    return this.#passes(kind, object, host) && !isExcluded && !this.#isSpared('grant', kind, object);
  }

  #isSpared(kind: string, holder: string, object: QualifiedName): boolean {
    return this.#spares?.(kind, this.#homeOf(holder, object), object.name) ?? false;
  }

  #homeOf(kind: string, { schema = this.#defaultSchema ?? '', name }: QualifiedName): string | undefined {
    return kind === 'schema' ? name : kindNamed(kind)?.home === 'database' ? undefined : schema;
  }

  #passes(kind: string, object: QualifiedName, host?: QualifiedName): boolean {
    if (own.has((kind === 'table' ? object : host)?.name ?? '')) return false;
    if (!this.isSet) return true;
    const home = this.#homeOf(kind, object);
    const isIn = (schemas: RegExp): boolean => home !== undefined && schemas.test(home);
    if (this.#schemas.length > 0 && !this.#schemas.some(isIn)) return false;
    const fits = (pattern: Pattern): boolean =>
      this.#matches(pattern, [kind], object) ||
      (host !== undefined && this.#matches(pattern, ['table', 'view'], host)) ||
      (pattern.kind === 'schema' && isIn(pattern.name));
    return !this.#exclude.some(fits) && (this.#include.length === 0 || this.#include.some(fits));
  }

  /** Whether it could accept an object of this kind whose name is none of these. */
  mayAcceptOther(kind: string, names: readonly string[]): boolean {
    const ofKind = (patterns: readonly Pattern[]): string[] =>
      patterns.flatMap((pattern) => ((pattern.kind ?? kind) === kind ? pattern.name.source : []));
    if (ofKind(this.#exclude).includes(glob('*').source)) return false;
    const known = new Set(names.map((name) => glob(name).source));
    return this.#include.length === 0 || ofKind(this.#include).some((source) => !known.has(source));
  }

  /** Only a pattern that names the kind leaves out a part of a table. */
  acceptsPart(kind: string, table: QualifiedName, name: string | undefined): boolean {
    const qualified = { schema: table.schema, name: `${table.name}.${name ?? ''}` };
    return !this.#exclude.some(
      (pattern) =>
        pattern.kind === kind && (pattern.name.test(name ?? '') || this.#matches(pattern, [kind], qualified)),
    );
  }

  #matches(
    pattern: Pattern,
    allowed: readonly string[],
    { schema = this.#defaultSchema, name }: QualifiedName,
  ): boolean {
    if (pattern.kind !== undefined && !allowed.includes(pattern.kind)) return false;
    const qualified = pattern.name.source.includes('\\.') && schema !== undefined;
    return pattern.name.test(name) || (qualified && pattern.name.test(`${schema}.${name}`));
  }
}

function parsePattern(text: string, allowed: readonly string[]): Pattern {
  const [, typed, name = text] = /^([\w -]+):(.*)$/s.exec(text) ?? [];
  if (typed === undefined) return { name: glob(text) };
  const kind = allowed.find((known) => known.toLowerCase() === typed.toLowerCase().replace(/[-_ ]/g, ''));
  if (kind) return { kind, name: glob(name) };
  throw new TrueupError(
    'invalid-pattern',
    `"${typed}" in the pattern "${text}" is not a kind that can be named there.`,
    {
      hint: didYouMean(typed, allowed) ?? `The kinds are ${listed(allowed)}.`,
    },
  );
}

/** A whole-text match, in which `*` stands for any characters and `?` for one. */
export function glob(text: string): RegExp {
  const source = text
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  return new RegExp(`^${source}$`, 's');
}
