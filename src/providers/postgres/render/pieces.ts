import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Subject } from '../../../core/schema/edit.ts';
import { dollarQuote } from '../../../core/sql/literals.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { TrueupError } from '../../../support/errors.ts';
import type { Annotated } from '../model/parts.ts';
import type { Stored } from '../model/storage.ts';
import { partsOfCollation } from '../syntax/index-definition.ts';
import { literal, qualified, quote, words } from '../syntax.ts';

/** A statement, or a clause that may share its opening with those next to it. */
export type Piece = string | { readonly opening: string; readonly clause: string };

export interface RenderOptions extends Modifiers {
  readonly server: ServerInfo;
}

/** How one kind of subject is written in SQL. */
export interface Renderer<S extends Subject> {
  create(subject: S, how: RenderOptions): Piece[];
  /** One attribute at a time. Undefined for one that SQL cannot alter. */
  alter(subject: S, attribute: string, how: RenderOptions, attributes: readonly string[]): Piece[] | undefined;
  drop(subject: S, how: RenderOptions): Piece[];
  rename?(subject: S, newName: string): Piece[];
}

export function joinPieces(pieces: readonly Piece[]): string[] {
  const statements: { opening: string; clauses: string[] }[] = [];
  for (const piece of pieces) {
    const last = statements.at(-1);
    if (typeof piece === 'string') statements.push({ opening: piece, clauses: [] });
    else if (last?.opening === piece.opening) last.clauses.push(piece.clause);
    else statements.push({ opening: piece.opening, clauses: [piece.clause] });
  }
  return statements.map(({ opening, clauses }) =>
    clauses.length > 1 ? `${opening}\n  ${clauses.join(',\n  ')}` : words(opening, ...clauses),
  );
}

export function unsupported(message: string): TrueupError {
  return new TrueupError('unsupported-operation', message, { hint: 'Drop the object, and create it as it should be.' });
}

export function alterTable(table: QualifiedName, clause: string, { only }: Modifiers = {}): Piece {
  return { opening: words('ALTER TABLE', only && 'ONLY', qualified(table)), clause };
}

export function drop(keyword: string, name: string, { ifExists, cascade, concurrently }: Modifiers): string {
  return words('DROP', keyword, concurrently && 'CONCURRENTLY', ifExists && 'IF EXISTS', name, cascade && 'CASCADE');
}

export function comment(object: string, text: string | undefined): string {
  return `COMMENT ON ${object} IS ${text === undefined ? 'NULL' : literal(text)}`;
}

/** The statement for a comment or an owner. `object` is such as `TYPE mood`. */
export function annotation(
  object: string,
  { comment: text, postgres }: Annotated,
  attribute: string,
): Piece[] | undefined {
  if (attribute === 'comment') return [comment(object, text)];
  const { owner } = (postgres ?? {}) as { owner?: string };
  if (attribute !== 'postgres.owner') return undefined;
  return [`ALTER ${object} OWNER TO ${owner === undefined ? 'CURRENT_USER' : quote(owner)}`];
}

/** The alterations that finish a new object: for its comment, its owner, and those of `options` that it has. */
export function finishing<S extends Subject>(
  renderer: Renderer<S>,
  subject: S,
  how: RenderOptions,
  options: readonly string[] = [],
): Piece[] {
  const { comment: text, postgres = {} } = subject.object as Annotated;
  const stated = [...options, 'owner']
    .filter((key) => (postgres as Record<string, unknown>)[key])
    .map((key) => `postgres.${key}`);
  const attributes = [...stated, ...(text === undefined ? [] : ['comment'])];
  return attributes.flatMap((attribute) => renderer.alter(subject, attribute, how, attributes) ?? []);
}

interface NamedSyntax<T> {
  /** What follows the keyword in every statement about the object. */
  name(object: T): string;
  /** Whether its CREATE takes IF NOT EXISTS. */
  readonly hasIfNotExists?: true;
  /** What stands between CREATE and the keyword. */
  prefix?(object: T): string | undefined;
  /** What follows the name in CREATE. */
  definition(object: T): string;
  /** The statements for what CREATE cannot say, other than the comment and the owner. */
  afterCreate?(object: T): Piece[];
  /** What follows the name in ALTER, for each statement. Undefined for an attribute that it cannot alter. */
  clauses?(object: T, attribute: string, attributes: readonly string[]): string[] | undefined;
}

/** For a kind whose statements all follow the usual pattern. `keyword` is such as `TYPE`. */
export function namedRenderer<S extends Subject>(keyword: string, syntax: NamedSyntax<S['object']>): Renderer<S> {
  const title = ({ object }: S): string => `${keyword} ${syntax.name(object)}`;
  const renderer: Renderer<S> = {
    create(subject, how) {
      const { object } = subject;
      const guard = syntax.hasIfNotExists && how.ifNotExists && 'IF NOT EXISTS';
      const sql = words(
        'CREATE',
        syntax.prefix?.(object),
        keyword,
        guard,
        syntax.name(object),
        syntax.definition(object),
      );
      const statement = syntax.hasIfNotExists ? sql : unlessExists(sql, how);
      return [statement, ...(syntax.afterCreate?.(object) ?? []), ...finishing(renderer, subject, how)];
    },
    alter: (subject, attribute, _, attributes) =>
      syntax.clauses?.(subject.object, attribute, attributes)?.map((clause) => `ALTER ${title(subject)} ${clause}`) ??
      annotation(title(subject), subject.object as Annotated, attribute),
    drop: ({ object }, how) => [drop(keyword, syntax.name(object), how)],
    rename: (subject, newName) => [`ALTER ${title(subject)} RENAME TO ${quote(newName)}`],
  };
  return renderer;
}

export function block(body: string): string {
  return `DO ${dollarQuote(body, 'trueup')}`;
}

export function onlyIf(condition: string, statement: string): string {
  return block(`BEGIN IF ${condition} THEN ${statement}; END IF; END`);
}

/** IF NOT EXISTS, for the statements that lack it. */
export function unlessExists(sql: string, { ifNotExists }: Modifiers): string {
  return ifNotExists
    ? block(`BEGIN\n${sql};\nEXCEPTION WHEN duplicate_object OR duplicate_table OR duplicate_function THEN NULL;\nEND`)
    : sql;
}

export function collate(collation: string | undefined): string | undefined {
  return collation && `COLLATE ${partsOfCollation(collation).map(quote).join('.')}`;
}

type Settings = Readonly<Record<string, string>>;

export function settingList(settings: Settings): string {
  const value = (text: string): string =>
    /^(\d+(\.\d+)?|true|false|on|off)$/.test(text) && !/^0\d/.test(text) ? text : literal(text);
  return Object.entries(settings)
    .map(([name, text]) => `${settingName(name)} = ${value(text)}`)
    .join(', ');
}

function settingName(name: string): string {
  return name.split('.').map(quote).join('.');
}

export function withSettings(settings: Settings | undefined): string | undefined {
  return settings && Object.keys(settings).length > 0 ? `WITH (${settingList(settings)})` : undefined;
}

/** The clause for `postgres.with`, or for one of its entries, which is reset if it is absent. */
export function settingClause(settings: Settings = {}, attribute: string): string | undefined {
  const name = /^postgres\.with\.(.+)/s.exec(attribute)?.[1];
  if (name === undefined)
    return attribute === 'postgres.with' && withSettings(settings) ? `SET (${settingList(settings)})` : undefined;
  return Object.hasOwn(settings, name)
    ? `SET (${settingList({ [name]: settings[name] ?? '' })})`
    : `RESET (${settingName(name)})`;
}

export function storageClauses({ accessMethod, tablespace, with: settings }: Stored = {}): string {
  return words(
    accessMethod && `USING ${quote(accessMethod)}`,
    withSettings(settings),
    tablespace && `TABLESPACE ${quote(tablespace)}`,
  );
}

export function storageChange(
  { accessMethod, tablespace, with: settings }: Stored = {},
  attribute: string,
): string | undefined {
  if (attribute === 'postgres.tablespace') return `SET TABLESPACE ${quote(tablespace ?? 'pg_default')}`;
  if (attribute === 'postgres.accessMethod') return `SET ACCESS METHOD ${quote(accessMethod ?? 'heap')}`;
  return settingClause(settings, attribute);
}
