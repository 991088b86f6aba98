import type { Sides } from '../../../planner/rule.ts';
import { nameKey } from '../../../core/schema/common.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { withOptions } from '../model/parts.ts';
import type { Place, Placement, Stored } from '../model/storage.ts';
import { paired } from './judge.ts';

interface Placed {
  readonly name?: string;
  readonly liveName?: string;
  readonly postgres?: object;
}

/** The name that one side is to have, given its own and the other side's. */
type Choice = (key: keyof Place, name: string | undefined, other: string | undefined) => string | undefined;

/**
 * A relation for which the spec names no tablespace or access method is created with the session's default. It may have
 * that, or the database's own, since the default may have been set after it was made.
 */
export function withPlacement(sides: Sides, placement: Placement | null | undefined): Sides {
  if (!placement) return sides;
  const { own, usual } = placement;
  const live = choose(sides.live, sides.desired, (key, found, wanted) => {
    const actual = found ?? own[key];
    return actual === (wanted ?? usual[key]) ? wanted : wanted === undefined ? found : actual;
  });
  // One that is anywhere else is moved, which takes a name.
  const desired = choose(sides.desired, live, (key, wanted, found) => wanted ?? (found && usual[key]));
  return { live, desired };
}

function choose(side: Schema, other: Schema, choice: Choice): Schema {
  const placed = <T extends Placed>(object: T, counterpart: Placed): T => {
    const [mine, theirs] = [object.postgres, counterpart.postgres] as (Stored | undefined)[];
    return withOptions(object, {
      tablespace: choice('tablespace', mine?.tablespace, theirs?.tablespace),
      accessMethod: choice('accessMethod', mine?.accessMethod, theirs?.accessMethod),
    });
  };
  const parts = <T extends Placed>(list: readonly T[], others: readonly T[] = []): T[] =>
    paired(list, others, ({ name = '', liveName }) => liveName ?? name, placed);
  return {
    ...side,
    tables: paired(
      side.tables,
      other.tables,
      nameKey,
      (table, { primaryKey, uniques, exclusions, indexes, postgres }) => ({
        ...placed(table, { postgres }),
        primaryKey: table.primaryKey && primaryKey ? placed(table.primaryKey, primaryKey) : table.primaryKey,
        uniques: parts(table.uniques, uniques),
        exclusions: parts(table.exclusions, exclusions),
        indexes: parts(table.indexes, indexes),
      }),
    ),
    views: paired(side.views, other.views, nameKey, (view, counterpart) => ({
      ...placed(view, counterpart),
      indexes: view.indexes && parts(view.indexes, counterpart.indexes),
    })),
  };
}
