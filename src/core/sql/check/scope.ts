import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import type { OutputColumn } from '../catalog.ts';
import type { QualifiedName } from '../tree/expressions.ts';

export interface Column extends OutputColumn {
  /** Equal for names that the engine takes for the same. */
  readonly key: string | undefined;
  /** How to name it alone, if that can be done. */
  readonly reference?: QualifiedName;
  /** Left out of `*`. */
  readonly hidden?: boolean;
}

export interface Columns {
  readonly columns: readonly Column[];
  /** Whether there may be others, of which nothing is known. */
  readonly open: boolean;
}

export interface Relation extends Columns {
  /** The keys of its alias, or of its schema and its name. */
  readonly keys: readonly string[];
}

/** What a FROM clause offers. `columns` are those that need no qualifier, in the order of `*`. */
export interface Offer extends Columns {
  readonly relations: readonly Relation[];
}

export interface Scope extends Offer {
  readonly parent?: Scope;
  readonly commonTables?: ReadonlyMap<string, Columns>;
}

export const nothing: Offer = { relations: [], columns: [], open: false };
export const anything: Offer = { ...nothing, open: true };

export function combine(offers: readonly Offer[]): Offer {
  return {
    relations: offers.flatMap(({ relations }) => relations),
    columns: offers.flatMap(({ columns }) => columns),
    open: offers.some(({ open }) => open),
  };
}

export function* outward(scope: Scope): Generator<Scope> {
  for (let at: Scope | undefined = scope; at; at = at.parent) yield at;
}

export function findRelation(scope: Scope, keys: readonly string[]): Relation | undefined {
  const matches = (relation: Relation): boolean =>
    relation.keys.length > 0 &&
    keys.slice(-relation.keys.length).every((key, index, tail) => key === relation.keys.at(index - tail.length));
  for (const { relations } of outward(scope)) {
    const found = relations.find(matches);
    if (found) return found;
  }
  return undefined;
}

export function unknownRelation(shown: string, scope: Scope): TrueupError {
  const known = [...outward(scope)].flatMap(({ relations }) => relations.flatMap(({ keys }) => keys.slice(-1)));
  return new TrueupError('unknown-table', `The statement has no table or alias "${shown}"`, {
    hint: didYouMean(shown, known) ?? 'Add it to the FROM clause.',
  });
}

/** The first of `places` that has the column gives it. Undefined if it may be one of those that are not known. */
export function findColumn(places: readonly Columns[], key: string, shown: string): Column | undefined {
  for (const { columns, open } of places) {
    const found = columns.filter((column) => column.key === key);
    if (found.length > 1) {
      throw new TrueupError('ambiguous-column', `More than one column is named "${shown}"`, {
        hint: "Put its table's name or alias before it.",
      });
    }
    if (found[0] || open) return found[0];
  }
  const known = places.flatMap(({ columns }) => columns.flatMap(({ name }) => name ?? []));
  throw new TrueupError('unknown-column', `There is no column "${shown}"`, { hint: didYouMean(key, known) });
}
