import { createHash } from 'node:crypto';
import type { Catalog } from '../core/schema/catalog.ts';
import { nameKey, nameLabel } from '../core/schema/common.ts';
import type { WholeSubject } from '../core/schema/edit.ts';
import { Filter, type FilterOptions } from '../core/schema/filter.ts';
import { identifySubject, labelOf } from '../core/schema/identity.ts';
import { kindList, optionalKinds, type OptionalSection } from '../core/schema/kinds.ts';
import { excludingCopies, onlineCopies } from '../core/schema/online-copies.ts';
import { subjectsOf, type Schema } from '../core/schema/schema.ts';
import { select } from '../core/schema/selection.ts';
import type { Table } from '../core/schema/table.ts';
import { compareText } from '../support/collections.ts';
import { dialectOf } from '../core/sql/dialect.ts';
import { redactValue } from '../core/sql/redact.ts';
import { shortened } from '../support/words.ts';

/** The part of a database that an apply answers for. Of the kinds that a spec may leave out, it flags those that count. */
export type Scope = FilterOptions & Readonly<Partial<Record<OptionalSection | 'extensionGrants', boolean>>>;

/** Every object and every part of a table, in an order that depends only on their titles. It survives JSON. */
export type Inventory = readonly Item[];
type Item = readonly [title: string, attributes: Readonly<Record<string, string>>];

const mostListed = 20;
const naming = new Set(['name', 'schema', 'kind']);

export function scopeOf(desired: Schema, { include, exclude, schemas }: FilterOptions): Scope {
  const stated = optionalKinds.filter(({ section }) => desired[section]);
  return withKinds({ include, exclude, schemas, grants: false }, stated);
}

/** Without the objects of other tools' copies, which the plan leaves alone. */
export function scopeIn({ schema, server }: Catalog, desired: Schema, scope: Scope): Scope {
  const copies = onlineCopies(schema, dialectOf(server.provider), desired);
  return copies.length > 0 ? { ...scope, ...excludingCopies(copies, scope) } : scope;
}

export function withKinds(scope: Scope, entries = optionalKinds): Scope {
  return { ...scope, extensionGrants: true, ...Object.fromEntries(entries.map(({ section }) => [section, true])) };
}

export function inventoryOf(catalog: Catalog, scope: Scope): Inventory {
  const { schema: whole, defaultSchema, ifUnstated = [] } = catalog;
  const unmanaged = [
    ...catalog.unmanaged.filter(({ relation }) => !relation),
    ...ifUnstated.filter(({ section }) => !scope[section]),
  ];
  const filter = new Filter(scope, defaultSchema);
  const schema = select(whole, filter);
  // All that is on a table counts, filtered out or not, since a rebuild must bring it back.
  const tables = whole.tables.filter((table) => filter.accepts('table', table));
  const hosts = new Set(tables.map(nameKey));
  const attached = whole.sqlObjects.filter(({ schema, table: name = '' }) => hosts.has(nameKey({ schema, name })));
  // The files of the first release knew nothing of the grants on extensions' objects.
  const grants = schema.grants?.filter(({ extension }) => extension === undefined || scope.extensionGrants);
  const listed = { ...schema, grants, tables, sqlObjects: [...new Set([...schema.sqlObjects, ...attached])] };
  const managed = kindList.filter((entry) => !entry.onlyWhenStated || scope[entry.section as OptionalSection]);
  return [
    ...subjectsOf(listed, managed).flatMap(itemsOf),
    ...(filter.isSet ? [] : unmanaged).map(({ kind, label }) => item(`${kind} ${label}`, {})),
  ].sort(([a], [b]) => compareText(a, b));
}

/** Saved plans and undo folders hold these titles, so they must not change. */
function itemsOf(subject: WholeSubject): Item[] {
  if (subject.kind === 'table') return tableItems(subject.object);
  if (subject.kind === 'grant') {
    const { privileges, grantable, to, ...target } = subject.object;
    return [item(`grant to ${to} on ${Object.values(target).filter(Boolean).join(' ')}`, { privileges, grantable })];
  }
  const { kind, table, ...identity } = identifySubject(subject);
  return [
    item(`${kind} ${labelOf({ kind, ...identity })}${table === undefined ? '' : ` on ${table}`}`, subject.object),
  ];
}

function tableItems(table: Table): Item[] {
  const { columns, primaryKey, uniques, checks, foreignKeys, exclusions, indexes, ...own } = table;
  const label = nameLabel(table);
  const parts = (noun: string, list: readonly { readonly name?: string }[]): Item[] =>
    list.map((part) => item(`${noun} ${label}.${part.name ?? canonical(part)}`, part));
  return [
    item(`table ${label}`, own),
    ...parts('column', columns),
    ...(primaryKey ? [item(`primary key of ${label}`, { ...primaryKey, called: primaryKey.name })] : []),
    ...parts('unique', uniques),
    ...parts('check', checks),
    ...parts('foreign key', foreignKeys),
    ...parts('exclusion', exclusions),
    ...parts('index', indexes),
  ];
}

function item(title: string, object: object): Item {
  const stated = Object.entries(object).filter(([key, value]) => value !== undefined && !naming.has(key));
  return [title, Object.fromEntries(stated.map(([key, value]) => [key, canonical(value)]))];
}

/** Text that depends on a value's content, and not on the order of its keys. */
function canonical(value: unknown): string {
  if (typeof value === 'string') return value;
  return JSON.stringify(value, (_, inner: unknown) =>
    typeof inner === 'object' && inner !== null && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => compareText(a, b)))
      : inner,
  );
}

export function fingerprintOf(value: Inventory | Schema | readonly string[]): string {
  return createHash('sha256').update(canonical(value)).digest('hex');
}

/** One line for each object that was added, removed or changed. */
export function differences(from: Inventory, to: Inventory): string[] {
  const [before, after] = [new Map(from), new Map(to)];
  const shown = (text: string | undefined): string => shortened(redactValue(text ?? 'none', dialectOf('generic')), 80);
  const changed = to.flatMap(([title, attributes]) => {
    const old = before.get(title);
    if (!old) return `+ ${title}`;
    const keys = Object.keys({ ...old, ...attributes }).filter((key) => old[key] !== attributes[key]);
    const changes = keys.map((key) => `${key}: ${shown(old[key])} -> ${shown(attributes[key])}`);
    return keys.length > 0 ? `~ ${title}, ${changes.join(', ')}` : [];
  });
  return [...changed, ...from.flatMap(([title]) => (after.has(title) ? [] : `- ${title}`))];
}

export function listLines(lines: readonly string[]): string {
  const rest = lines.length > mostListed ? [`and ${lines.length - mostListed} more`] : [];
  return [...lines.slice(0, mostListed), ...rest].map((line) => `    ${shortened(line, 300)}`).join('\n');
}
