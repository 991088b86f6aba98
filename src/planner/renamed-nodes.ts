import type { SchemaNode } from './node.ts';
import type { Rename } from '../core/schema/renames.ts';
import type { PlanContext, Planning } from './rule.ts';
import { needed, without, type Task } from './tasks.ts';

/** The live nodes before and after the renames. A provider gives both in the same order, which pairs them. */
export class RenamedNodes {
  readonly #pairs: readonly (readonly [before: SchemaNode, after: SchemaNode])[];
  readonly #ids: ReadonlyMap<string, string>;

  constructor(before: readonly SchemaNode[], after: readonly SchemaNode[]) {
    this.#pairs = before.flatMap((old, index) => {
      const renamed = after[index];
      return renamed && renamed.id !== old.id ? [[old, renamed] as const] : [];
    });
    this.#ids = new Map(this.#pairs.map(([old, renamed]) => [old.id, renamed.id]));
  }

  newId(id: string): string {
    return this.#ids.get(id) ?? id;
  }

  /** The node that a rename is about, in both forms. */
  of({ subject, newName }: Rename): readonly [before: SchemaNode, after: SchemaNode] | undefined {
    const called = ({ label }: SchemaNode, name: string): boolean => label === name || label.endsWith(`.${name}`);
    const candidates = this.#pairs.filter(([old, now]) => called(old, subject.object.name) && called(now, newName));
    const home = 'table' in subject ? subject.table.name : subject.object.schema;
    return candidates.find(([, now]) => home !== undefined && called(now, `${home}.${newName}`)) ?? candidates[0];
  }
}

/** The renames as one chain, each waiting for its new name to be freed. */
export function renameTasks(planning: Planning, context: PlanContext, nodes: RenamedNodes): Task[] {
  return context.renames.list.flatMap((rename) => {
    const [before, after] = nodes.of(rename) ?? [];
    return planning.rename(rename, context).map((step) => ({
      step,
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
