import { identifySubject, uniqueNameOf } from '../core/schema/identity.ts';
import { findTable } from './future-rows.ts';
import type { DataCheck } from './step.ts';
import type { SchemaNode } from './node.ts';
import type { Rename } from '../core/schema/renames.ts';
import type { PlanContext, Planning } from './rule.ts';
import { needed, without, type Task } from './tasks.ts';

/** The live nodes before and after the renames. A provider gives both in the same order, which pairs them. */
export class RenamedNodes {
  readonly #ids = new Map<string, string>();
  readonly #byNewName = new Map<string, readonly [before: SchemaNode, after: SchemaNode]>();

  constructor(before: readonly SchemaNode[], after: readonly SchemaNode[]) {
    for (const [index, old] of before.entries()) {
      const renamed = after[index];
      if (!renamed || renamed.id === old.id) continue;
      this.#ids.set(old.id, renamed.id);
      this.#byNewName.set(uniqueNameOf(renamed.identity), [old, renamed]);
    }
  }

  newId(id: string): string {
    return this.#ids.get(id) ?? id;
  }

  /** The node that a rename is about, in both forms. */
  of({ subject, newName }: Rename): readonly [before: SchemaNode, after: SchemaNode] | undefined {
    const wanted = { ...identifySubject(subject), name: newName };
    return this.#byNewName.get(uniqueNameOf(wanted));
  }
}

/** The renames as one chain, each waiting for its new name to be freed. */
export function renameTasks(planning: Planning, context: PlanContext, nodes: RenamedNodes): Task[] {
  return context.renames.list.flatMap((rename) => {
    const [before, after] = nodes.of(rename) ?? [];
    const doubts = doubtChecks(rename, planning, context);
    return planning.rename(rename, context).map((step) => ({
      step: { ...step, rename, checks: [...(step.checks ?? []), ...doubts] },
      chain: context.renames,
      title: `rename ${rename.subject.kind} ${rename.subject.object.name}`,
      silent: false,
      renamed: after?.id,
      produces: [...(step.produces ?? without(after?.occupies, before?.occupies))],
      destroys: [...(step.destroys ?? [])],
      requires: needed(step.requires),
      releases: needed(step.releases),
    }));
  });
}

/** For a `using` that may have been meant to go with the rename. One that fails on this type was meant for another. */
function doubtChecks({ subject, newName }: Rename, { conversions }: Planning, context: PlanContext): DataCheck[] {
  if (subject.kind !== 'column') return [];
  const { using, doubt } = context.hints.of(subject.table, newName);
  const table = findTable(context.schemas.live, subject.table);
  const column = table?.columns.find(({ name }) => name === newName);
  if (!doubt || using !== undefined || !table || !column) return [];
  const checks = conversions.checkDoubt(table, column, column, doubt, context);
  return checks.filter(({ at }) => at !== 'step').map((check) => ({ ...check, optional: true }));
}
