import { identifySubject, uniqueNameOf } from '../core/schema/identity.ts';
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
    return planning.rename(rename, context).map((step) => ({
      step: { ...step, rename },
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
