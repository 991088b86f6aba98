import type { Plan } from '../../planner/plan.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey } from '../../core/schema/common.ts';
import type { Edit, Subject } from '../../core/schema/edit.ts';
import { Filter, type FilterOptions } from '../../core/schema/filter.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';

/**
 * A plan may take away, for a while, a trigger or a foreign key that the filter leaves to others. If it is killed just
 * then, no later plan would miss it. These are the edits that put such objects back.
 */
export function objectsSuspendedBy({ steps }: Plan, { defaultSchema }: Catalog, options: FilterOptions): Edit[] {
  const filter = new Filter(options, defaultSchema);
  if (!filter.isSet) return [];
  const isOthers = (subject: Subject): boolean => {
    if (subject.kind === 'foreignKey') {
      return (
        !filter.accepts('table', subject.table) || !filter.acceptsPart('foreignKey', subject.table, subject.object.name)
      );
    }
    if (subject.kind !== 'sqlObject') return false;
    const { kind, schema, table } = subject.object;
    return !filter.accepts(kind, subject.object, table === undefined ? undefined : { schema, name: table });
  };
  return steps
    .flatMap(({ operations }) => operations.flatMap((operation) => toEdits(operation)))
    .filter(({ action, subject }) => action === 'create' && isOthers(subject));
}

/** Those whose object is missing, each once. */
export function stillMissing(edits: readonly Edit[], { schema }: Catalog): Edit[] {
  const isMissing = (subject: Subject): boolean => {
    const { name } = subject.object;
    if (subject.kind === 'sqlObject') {
      return !schema.sqlObjects.some((object) => object.kind === subject.object.kind && object.name === name);
    }
    const table = 'table' in subject ? schema.tables.find((one) => nameKey(one) === nameKey(subject.table)) : undefined;
    return table !== undefined && !table.foreignKeys.some((key) => key.name === name);
  };
  const missing = edits.filter(({ subject }) => isMissing(subject));
  return [...new Map(missing.map((edit) => [`${edit.subject.kind}\0${edit.subject.object.name}`, edit])).values()];
}
