import type { Unmanaged } from '../../../core/schema/catalog.ts';
import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import type { OptionalSection } from '../../../core/schema/kinds.ts';
import { compareText } from '../../../support/collections.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { stripOuterParentheses } from '../../../core/sql/compare.ts';
import type { GrantTarget } from '../model/privileges.ts';
import { collationOfParts } from '../syntax/index-definition.ts';
import { dialect, partsOfName, tokensOf } from '../syntax.ts';
import { typeSpeller } from '../types.ts';
import type { ObjectRows } from './object-queries.ts';

/** What the model made of a row of the server's catalog. */
export interface Found {
  readonly id: string;
  readonly name?: QualifiedName;
  /** Set for a kind that is managed only when a spec states it. */
  readonly section?: OptionalSection;
  /** Set if privileges on it can be granted. */
  readonly target?: GrantTarget;
}

export function addressKey(catalog: string, oid: number, number = 0): string {
  return `${catalog}/${oid}/${number}`;
}

/** What the parts of one reading of the catalog share. */
export class Reading {
  readonly server: ServerInfo;
  readonly defaultSchema: string | undefined;
  readonly spell = typeSpeller();
  /** By `addressKey`. */
  readonly found = new Map<string, Found>();
  readonly invalidIndexes: string[] = [];
  readonly unmanaged: Unmanaged[] = [];
  readonly #namespaces: ReadonlyMap<number, string>;
  readonly #comments: ReadonlyMap<string, string>;

  constructor(server: ServerInfo, defaultSchema: string | undefined, rows: ObjectRows) {
    this.server = server;
    this.defaultSchema = defaultSchema;
    this.#namespaces = new Map(rows.namespaces.map(({ oid, name }) => [oid, name]));
    this.#comments = new Map(
      rows.comments.map(({ catalog, oid, number, text }) => [addressKey(catalog, oid, number), text]),
    );
  }

  namespace(oid: number): string | undefined {
    return this.#namespaces.get(oid);
  }

  name({ namespace, name }: { readonly namespace: number; readonly name: string }): QualifiedName {
    const schema = this.#namespaces.get(namespace);
    return schema === undefined || schema === this.defaultSchema ? { name } : { schema, name };
  }

  /** Records what the row became, and returns its comment, ready to be spread. */
  note(found: Found, catalog: string, oid: number, number = 0): { comment: string } | undefined {
    const key = addressKey(catalog, oid, number);
    this.found.set(key, found);
    const comment = this.#comments.get(key);
    return comment === undefined ? undefined : { comment };
  }

  /** The table or view, if it is managed. */
  relation(oid: number): QualifiedName | undefined {
    return this.found.get(addressKey('pg_class', oid))?.name;
  }
}

export function byName<T extends QualifiedName>(objects: T[]): T[] {
  return objects.sort((a, b) => compareText(nameKey(a), nameKey(b)));
}

export function expression(sql: string): string {
  return sql.startsWith('(') ? stripOuterParentheses(sql, dialect) : sql.trim();
}

export function collationOf(sql: string | null): { collation: string } | undefined {
  return sql === null ? undefined : { collation: collationOfParts(partsOfName(tokensOf(sql))) };
}

/** From entries such as `fillfactor=70`. */
export function optionMap(entries: readonly string[] | null | undefined): Record<string, string> | undefined {
  if (!entries?.length) return undefined;
  return Object.fromEntries(
    entries.map((entry) => [entry.slice(0, entry.indexOf('=')), entry.slice(entry.indexOf('=') + 1)]),
  );
}

/** `{ postgres }` with the options that are set, ready to be spread. */
export function engineOptions<T extends object>(
  options: T,
): { postgres: { [Key in keyof T]?: Exclude<T[Key], null> } } | undefined {
  let postgres: Record<string, unknown> | undefined;
  for (const key in options) if (options[key] || options[key] === '') (postgres ??= {})[key] = options[key];
  return postgres && { postgres: postgres as never };
}
