import type { Sides } from '../../../planner/rule.ts';
import { nameKey } from '../../../core/schema/common.ts';
import type { Attribute, Domain, UserType } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { indexBy } from '../../../support/collections.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { listedIn, mapListed, type Listed, type ListedObject } from '../kinds.ts';
import { ids } from '../model/ids.ts';
import { Families } from '../model/parts.ts';
import { paired, sameText, type Judge } from './judge.ts';
import * as probes from './probes.ts';
import { judgeTexts, judgeTyped } from './tables.ts';
import { judgeViews, Reshaped } from './views.ts';

export interface Judging {
  readonly judge: Judge;
  /** As the spec has them. */
  readonly tables: Families;
  readonly reshaped: Reshaped;
}

/** Both sides, with the live texts replaced by the spec's wherever they mean the same. */
export function judgeObjects(sides: Sides, judge: Judge, server: ServerInfo): Sides {
  const { live, desired } = sides;
  const reshaped = new Reshaped(sides);
  const views = judgeViews(sides, judge, reshaped);
  const tables = Families.of(desired);
  const viewsByName = indexBy(desired.views, nameKey);

  const statement = (found: SqlObject, wanted: SqlObject): SqlObject => {
    if (sameText(found.sql, wanted.sql)) return found;
    const on = { schema: found.schema, name: found.table ?? '' };
    const holder = tables.get(on) ?? viewsByName.get(nameKey(on));
    const same = judge.same(ids.sqlObject(found), probes.temporary(wanted), probes.temporary(found), () =>
      probes.statementProbe(wanted, holder, server),
    );
    return same && !reshaped.widens(wanted.sql) ? { ...found, sql: wanted.sql } : found;
  };
  const domain = (found: Domain, wanted: Domain): Domain => ({
    ...judgeTyped(found, wanted, ids.type(found), judge),
    checks: judgeTexts(
      found.checks,
      wanted.checks,
      judge,
      (name) => ids.domainCheck(found, name),
      () => probes.domainCheckProbe(wanted),
    ),
  });
  const type = (found: UserType, wanted: UserType): UserType => {
    const [id, { attributes, range }] = [ids.type(found), found];
    if (!attributes)
      return { ...found, range: judge.respelled(id, wanted.range, range, () => probes.rangeProbe(server)) };
    const attribute = (one: Attribute, other: Attribute): Attribute => judgeTyped(one, other, id, judge);
    return { ...found, attributes: paired(attributes, wanted.attributes ?? [], ({ name }) => name, attribute) };
  };
  const reconcileListed = (objects: readonly ListedObject[], listed: Listed): ListedObject[] =>
    paired(
      objects,
      listedIn(desired, listed),
      (object) => ids.of(listed.kind, object),
      (found, wanted) => ({ ...found, ...listed.reconcile(found, wanted, { judge, tables, reshaped }) }),
    );
  return {
    desired: { ...desired, views: views.desired },
    live: {
      ...live,
      domains: paired(live.domains, desired.domains, nameKey, domain),
      types: paired(live.types, desired.types, nameKey, type),
      views: views.live,
      sqlObjects: paired(live.sqlObjects, desired.sqlObjects, ids.sqlObject, statement),
      ...mapListed(live, reconcileListed),
    },
  };
}
