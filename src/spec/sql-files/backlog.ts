import type { ScriptStatement } from '../../core/sql/script.ts';
import { isName } from '../../core/sql/token.ts';
import type { Job } from './script-run.ts';

/** Statements that could not run yet, in the order written, by the names that they mention. */
export class Backlog {
  readonly items = new Set<Job>();
  readonly #byName = new Map<string, Set<Job>>();

  add(item: Job): void {
    this.items.add(item);
    for (const name of namesIn(item.statement))
      this.#byName.set(name, (this.#byName.get(name) ?? new Set<Job>()).add(item));
  }

  delete(item: Job): void {
    if (this.items.delete(item)) for (const name of namesIn(item.statement)) this.#byName.get(name)?.delete(item);
  }

  /** Those that mention what this statement is about. */
  concerning({ subject }: ScriptStatement): Job[] {
    return subject ? [...(this.#byName.get(subject.name) ?? [])] : [];
  }

  /** Whether running it now would overtake an earlier statement whose effect it changes. */
  holdsBack(item: Job): boolean {
    const { statement } = item;
    for (const earlier of this.concerning(statement)) {
      if (earlier === item) return false;
      if (mustFollow(statement, earlier.statement)) return true;
    }
    return false;
  }
}

function mustFollow(later: ScriptStatement, earlier: ScriptStatement): boolean {
  if (later.head.startsWith('DROP ') && later.file === earlier.file) return true;
  if (later.subject?.name !== earlier.subject?.name || later.subject?.kind !== earlier.subject?.kind) return false;
  return !(later.head.startsWith('CREATE ') && earlier.head.startsWith('ALTER '));
}

function namesIn({ tokens }: ScriptStatement): Set<string> {
  return new Set(tokens.filter(isName).map(({ value }) => value.toLowerCase()));
}
