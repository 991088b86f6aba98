import type { Fact } from '../../../planner/node.ts';
import type { Annotated } from '../model/parts.ts';

export type Facts = Record<string, Fact>;

export function sqlFact(sql: string | undefined): Fact {
  return sql === undefined ? undefined : { sql };
}

const spaced = new Map<string, string>();

function factName(option: string): string {
  let name = spaced.get(option);
  if (!name) spaced.set(option, (name = option.replace(/[A-Z]/g, ' $&').toLowerCase()));
  return name;
}

/** Adds the comment and these options to `facts`. Each entry of a map is a fact of its own. */
export function annotated(
  facts: Facts,
  { comment, postgres }: Annotated,
  options: readonly string[] = ['owner'],
): Facts {
  if (comment !== undefined) facts.comment = comment;
  if (!postgres) return facts;
  for (const option of options) {
    const value = (postgres as Record<string, string | boolean | Record<string, string> | undefined>)[option];
    if (typeof value !== 'object') facts[factName(option)] = value;
    else for (const key in value) facts[option === 'with' ? key : `${factName(option)} ${key}`] = value[key];
  }
  return facts;
}

/** The attributes, as an operation names them, in which the comments and these options differ. */
export function changedAttributes(from: Annotated, to: Annotated, options: readonly string[] = ['owner']): string[] {
  return [...changedOptions(from, to, options), ...(from.comment === to.comment ? [] : ['comment'])];
}

export function changedOptions(from: Annotated, to: Annotated, options: readonly string[]): string[] {
  const [before, after] = [from.postgres ?? {}, to.postgres ?? {}] as Record<string, unknown>[];
  return options.flatMap((option) => {
    const [old, wanted] = [before?.[option], after?.[option]];
    if (typeof (old ?? wanted) !== 'object') return (old ?? false) === (wanted ?? false) ? [] : `postgres.${option}`;
    const [oldEntries, entries] = [old, wanted].map((map) => new Map(Object.entries(map ?? {})));
    const keys = new Set([...(oldEntries?.keys() ?? []), ...(entries?.keys() ?? [])]);
    return [...keys].flatMap((key) => (oldEntries?.get(key) === entries?.get(key) ? [] : `postgres.${option}.${key}`));
  });
}

/** The options that can be altered in place, for each kind that has more than an owner. */
export const alterable = {
  table: [
    'unlogged',
    'accessMethod',
    'tablespace',
    'with',
    'rowSecurity',
    'forceRowSecurity',
    'replicaIdentity',
    'owner',
  ],
  column: ['storage', 'compression', 'statistics', 'with'],
  index: ['tablespace', 'with', 'statistics', 'cluster', 'replicaIdentity', 'indexComment'],
  view: ['accessMethod', 'tablespace', 'with', 'owner'],
  sequence: ['unlogged', 'owner'],
  sqlObject: ['firing', 'statistics', 'owner'],
} as const;
