interface Constraint {
  readonly name?: string;
}

export interface Naming<T> {
  /** Whether the two say the same, names aside. */
  same(desired: T, live: T): boolean;
  /** The name that the engine would give it, avoiding those that `taken` is true of. */
  defaultName(desired: T, taken: (name: string) => boolean): string;
}

/**
 * Names one table's unnamed constraints of one kind: each takes the name of an equal live one that nothing else claims,
 * or else a default name. `taken` holds the names in use wherever these must be unique, and gains those given here.
 */
export function nameConstraints<T extends Constraint>(
  desired: readonly T[],
  live: readonly T[],
  taken: Set<string>,
  naming: Naming<T>,
): readonly T[] {
  if (desired.every((constraint) => constraint.name !== undefined)) return desired;
  for (const { name } of desired) if (name !== undefined) taken.add(name);
  const give = (constraint: T, name: string | undefined): T => {
    if (name === undefined) return constraint;
    taken.add(name);
    return { ...constraint, name };
  };
  const equalName = (wanted: T): string | undefined =>
    live.find((found) => found.name !== undefined && !taken.has(found.name) && naming.same(wanted, found))?.name;
  return desired
    .map((wanted) => (wanted.name === undefined ? give(wanted, equalName(wanted)) : wanted))
    .map((wanted) =>
      wanted.name === undefined
        ? give(
            wanted,
            naming.defaultName(wanted, (name) => taken.has(name)),
          )
        : wanted,
    );
}
