import type { Sides } from '../../../planner/rule.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Check, Column, Exclusion, Index, Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import type { PostgresCatalog } from '../catalog.ts';
import { ids } from '../model/ids.ts';
import { printedDefault, sqlOfDefault } from '../model/defaults.ts';
import { Families, isPlainIndex, withOptions } from '../model/parts.ts';
import { indexClauses } from '../render/index-clauses.ts';
import { drawsFrom, nextval } from '../model/sequences.ts';
import { usualStorage } from '../model/storage.ts';
import { readType } from '../types.ts';
import { paired, type Judge, type ProbeFor } from './judge.ts';
import * as probes from './probes.ts';

/** The live tables, with the spec's texts wherever they mean the same. */
export function judgeTables({ live, desired }: Sides, judge: Judge, catalog: PostgresCatalog): Table[] {
  const families = Families.of(desired);
  return live.tables.map((found) => {
    const wanted = families.get(found);
    if (!wanted) return found;
    const column = (one: Column, other: Column): Column => {
      const storage = other.postgres?.storage;
      const isUsual = storage && !one.postgres?.storage && storage === usualStorage(one.type, live, catalog.details);
      return judgeColumn(isUsual ? withOptions(one, { storage }) : one, other, wanted, judge);
    };
    const checkId = (name?: string): string => ids.check(found, name);
    const exclusionId = (name?: string): string => ids.exclusion(found, name);
    const judged: Table = {
      ...found,
      columns: paired(found.columns, wanted.columns, ({ name }) => name, column),
      checks: judgeTexts(found.checks, wanted.checks, judge, checkId, probes.checkProbe(wanted)),
      exclusions: judgeTexts(found.exclusions, wanted.exclusions, judge, exclusionId, probes.exclusionProbe(wanted)),
      indexes: judgeIndexes(found, wanted.indexes, judge, probes.indexProbe(wanted)),
    };
    return judgePartitioning(judged, wanted, families.parents(wanted)[0], judge);
  });
}

function judgeColumn(found: Column, wanted: Column, table: Table, judge: Judge): Column {
  const [from, to] = [found.generated?.sql, wanted.generated?.sql];
  if (found.type === wanted.type && from === to && sqlOfDefault(found) === sqlOfDefault(wanted)) return found;
  const id = ids.column(table, found.name);
  const typed = judgeTyped(found, wanted, id, judge);
  const sql = judge.respelled(id, to, from, probes.generatedProbe(table, wanted));
  return sql === undefined ? typed : { ...typed, generated: { ...found.generated, sql } };
}

type Valued = Pick<Column, 'type' | 'collation' | 'default'>;

/** For a column, an attribute or a domain. */
export function judgeTyped<T extends Valued>(found: T, wanted: T, id: string, judge: Judge): T {
  const isCustom = readType(found.type).custom !== undefined && readType(wanted.type).custom !== undefined;
  const type = isCustom ? judge.respelled(id, wanted.type, found.type, () => probes.typeProbe) : found.type;
  return { ...found, type, default: sameDefault(found, wanted, id, judge) ? wanted.default : found.default };
}

function sameDefault(found: Valued, wanted: Valued, id: string, judge: Judge): boolean {
  const [from, to] = [sqlOfDefault(found), sqlOfDefault(wanted)];
  if (to === undefined) return false;
  // The server stores a NULL default only where it takes a cast.
  if (from === undefined) return /^\(?null\b/i.test(to) && judge.same(id, to, '', () => probes.defaultProbe(wanted));
  const sequence = drawsFrom(wanted);
  if (printedDefault(to, wanted.type) === from || (sequence && nextval(sequence) === from)) return true;
  return judge.same(id, to, from, () => probes.defaultProbe(wanted));
}

/** A constraint with a name is compared with its namesake, and one without with all that are not spoken for. */
export function judgeTexts<T extends Check | Exclusion>(
  found: readonly T[],
  wanted: readonly T[],
  judge: Judge,
  idOf: (name: string | undefined) => string,
  probe: ProbeFor,
): readonly T[] {
  if (found.length === 0) return found;
  const names = new Set(wanted.map(({ name }) => name));
  const unclaimed = found.filter(({ name }) => !names.has(name));
  const texts = new Map<T, string>();
  for (const { name, sql } of wanted) {
    const candidates = name === undefined ? unclaimed : found.filter((one) => one.name === name);
    const sought = candidates.map((one) => one.sql);
    const candidateIds = candidates.map((one) => idOf(one.name));
    const match = sought[judge.match(candidateIds, sql, sought, probe)];
    const equal = candidates.find((one) => one.sql === match && !texts.has(one));
    if (equal) texts.set(equal, sql);
  }
  return found.map((one) => (texts.has(one) ? { ...one, sql: texts.get(one) } : one));
}

export function judgeIndexes(
  holder: QualifiedName & { readonly indexes?: readonly Index[] },
  wanted: readonly Index[],
  judge: Judge,
  probe: ProbeFor,
): Index[] {
  const byName = indexBy(wanted, (index) => index.name);
  const text = ({ name, columns, method, include, where }: Index): string =>
    indexClauses({ name, columns, method, include, where });
  return (holder.indexes ?? []).map((found) => {
    const other = byName.get(found.name);
    if (!other || (isPlainIndex(found) && isPlainIndex(other))) return found;
    const isSame = judge.same(ids.index(holder, found.name), text(other), text(found), probe);
    return isSame ? { ...found, columns: other.columns, where: other.where } : found;
  });
}

function judgePartitioning(found: Table, wanted: Table, parent: Table | undefined, judge: Judge): Table {
  const [from = {}, to = {}] = [found.postgres, wanted.postgres];
  const [key, bound] = [from.partitionBy, from.partitionBound];
  const { partitionBy, partitionBound } = to;
  if (key === partitionBy && bound === partitionBound) return found;
  return withOptions(found, {
    partitionBy: judge.respelled(ids.table(found), partitionBy, key, probes.partitionKeyProbe(wanted)),
    partitionBound: parent
      ? judge.respelled(ids.link(found, parent), partitionBound, bound, () => probes.boundProbe(parent))
      : bound,
  });
}
