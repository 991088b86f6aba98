import type { Renames } from '../../../core/schema/renames.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { append } from '../../../support/collections.ts';
import type { Recreated } from '../nodes.ts';
import { fold, namesIn } from '../syntax.ts';

/**
 * SQLite cannot rename a view or an index, and on other renames it rewrites views and triggers in ways that a spec
 * cannot foresee. So whatever uses an old name is marked, to be dropped first and created again from the spec.
 */
export function markForRecreation(live: Schema, renames: Renames): Schema {
  const oldViewNames = new Map(
    renames.list.flatMap(({ subject, newName }) => (subject.kind === 'view' ? [[newName, subject.object.name]] : [])),
  );
  const users = usersOfOldNames(live, renames);
  return {
    ...live,
    views: live.views.map((view) => marked(view, oldViewNames.get(view.name), users.has(view))),
    sqlObjects: live.sqlObjects.map((object) => marked(object, undefined, users.has(object))),
    tables: live.tables.map((table) => ({
      ...table,
      indexes: table.indexes.map((index) => marked(index, renames.oldPartName('index', table, index.name), false)),
    })),
  };
}

function marked<T extends { readonly name: string }>(
  object: T,
  oldName = object.name,
  usesOldName: boolean,
): Recreated<T> {
  return usesOldName || oldName !== object.name ? { ...object, droppedAs: oldName } : object;
}

/** Objects that depend on such a view are included, since they would not compile meanwhile, and that also stops a rename. */
function usersOfOldNames({ views, sqlObjects }: Schema, renames: Renames): Set<object> {
  const texts = [...views, ...sqlObjects.filter(({ kind }) => kind === 'trigger')];
  const byMention = new Map<string, { readonly object: (typeof texts)[number]; readonly names: Set<string> }[]>();
  for (const object of texts) {
    const names = namesIn(object.sql);
    for (const name of names) append(byMention, name, { object, names });
  }
  const using = (relation: string, column = relation): typeof texts =>
    (byMention.get(fold(relation)) ?? []).flatMap(({ object, names }) => (names.has(fold(column)) ? [object] : []));

  const users = new Set(
    renames.list.flatMap(({ subject }) => {
      if (subject.kind === 'column') return using(renames.oldName(subject.table), subject.object.name);
      return subject.kind === 'index' ? [] : using(subject.object.name);
    }),
  );
  for (const user of users) if (!('kind' in user)) for (const next of using(user.name)) users.add(next);
  return users;
}
