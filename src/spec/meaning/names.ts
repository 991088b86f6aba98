import type { QualifiedName, Renamable } from '../../core/schema/common.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import type { Finding } from './finding.ts';

/** Each item whose key an earlier one has, with its index and that earlier item. */
export function* repeats<Item>(
  items: readonly Item[],
  keyOf: (item: Item) => string | undefined,
): Generator<[item: Item, index: number, first: Item]> {
  if (items.length < 2) return;
  const seen = new Map<string, Item>();
  for (const [index, item] of items.entries()) {
    const key = keyOf(item);
    if (key === undefined) continue;
    const first = seen.get(key);
    if (first === undefined) seen.set(key, item);
    else yield [item, index, first];
  }
}

/** Names that are used twice in one of an object's lists. */
export function* repeatedNames(items: readonly { name?: string }[], list: string, noun: string): Generator<Finding> {
  for (const [{ name }, index] of repeats(items, (item) => item.name || undefined)) {
    const hint = 'Rename one of them, or remove it.';
    yield { code: 'duplicate-name', message: `there is already ${noun} "${name}"`, hint, at: [list, index, 'name'] };
  }
}

type Renamed = QualifiedName & Renamable;

/** Renames that cannot be carried out, each with the index of its item. */
export function* badRenames(items: readonly Renamed[]): Generator<[index: number, finding: Finding]> {
  if (!items.some((item) => item.renamedFrom !== undefined)) return;
  const oldKey = ({ schema, name, renamedFrom }: Renamed): string | undefined =>
    renamedFrom && renamedFrom !== name ? nameKey({ schema, name: renamedFrom }) : undefined;
  const at = ['renamedFrom'];
  for (const [item, index, first] of repeats(items, oldKey)) {
    const message = `"${nameLabel(first)}" is also renamed from "${item.renamedFrom}"`;
    yield [index, { code: 'ambiguous-rename', message, hint: 'Keep renamedFrom on only one of them.', at }];
  }

  const previous = new Map(items.map((item) => [nameKey(item), oldKey(item)]));
  const walkOf = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    let key: string | undefined = nameKey(item);
    for (; key !== undefined && !walkOf.has(key); key = previous.get(key)) walkOf.set(key, index);
    if (key === undefined || walkOf.get(key) !== index) continue;
    const message = `the renames that lead to "${nameLabel(item)}" form a cycle`;
    const hint = 'Nothing could tell whether they were already applied. Swap names in two applies, through a third.';
    yield [index, { code: 'rename-cycle', message, hint, at }];
  }
}
