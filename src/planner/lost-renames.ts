// A `renamedFrom` that cannot act would turn into a drop, or into an empty twin of the object.
import { nameKey, type QualifiedName, type Renamable } from '../core/schema/common.ts';
import type { Filter } from '../core/schema/filter.ts';
import { identify, identifyPart, identifySubject, labelOf, uniqueNameOf } from '../core/schema/identity.ts';
import type { Identity } from '../core/schema/identity.ts';
import { applyRenames } from '../core/schema/apply-renames.ts';
import { findRenames } from '../core/schema/renames.ts';
import { subjectsOf, type Schema } from '../core/schema/schema.ts';
import { acceptance, partsOf } from '../core/schema/selection.ts';
import type { SqlDialect } from '../core/sql/dialect.ts';
import { indexBy } from '../support/collections.ts';
import { RefusalError } from '../support/errors.ts';
import { nearest } from '../support/suggest.ts';
import type { Sides } from './rule.ts';

interface Verdict {
  readonly identity: Identity;
  readonly isManaged: boolean;
}

/** Both sides are whole: the filter has yet to be applied. */
export function refuseLostRenames({ desired, live }: Sides, filter: Filter, dialect: SqlDialect): void {
  const renames = findRenames(desired, live);
  const renamed = applyRenames(live, renames, dialect);
  refuseMisspelt({ desired, live: renamed }, filter);
  if (renames.list.length === 0 || !filter.isSet) return;

  const stated = new Set(verdictsOn(desired, filter).map(({ identity }) => uniqueNameOf(identity)));
  const after = verdictsOn(renamed, filter);
  for (const [index, { identity: old, isManaged: wasManaged }] of verdictsOn(live, filter).entries()) {
    const { identity, isManaged } = after[index] as Verdict;
    if (isManaged === wasManaged || (old.kind === 'grant' && !desired.grants)) continue;
    // What only follows its table is in danger if it comes into view, and the spec lacks it.
    const follows = old.name === identity.name || old.kind === 'grant';
    if (follows && (wasManaged || stated.has(uniqueNameOf(identity)))) continue;
    const [managed, rejected] = (wasManaged ? [old, identity] : [identity, old]).map(labelOf);
    const noun = old.kind === 'grant' ? 'grant on' : old.kind;
    const message = `The ${noun} ${labelOf(old)} cannot become ${labelOf(identity)}, because the filters take ${managed} and leave out ${rejected}.`;
    throw new RefusalError('rename-across-filter', message, {
      hint: 'Let the filters take both names until the rename is applied, or leave out both.',
    });
  }
}

/** In an order that renaming leaves as it is. */
function verdictsOn(schema: Schema, filter: Filter): Verdict[] {
  const accepts = acceptance(schema, filter);
  return subjectsOf(schema).flatMap((subject) => {
    const whole = { identity: identifySubject(subject), isManaged: accepts(subject) };
    if (subject.kind !== 'table') return whole;
    const parts = partsOf(subject.object).map(([kind, name]) => ({
      identity: identifyPart(kind, subject.object, name),
      isManaged: whole.isManaged && filter.acceptsPart(kind, subject.object, name),
    }));
    return [whole, ...parts];
  });
}

/** `live` has had the renames that act. */
function refuseMisspelt({ desired, live }: Sides, filter: Filter): void {
  for (const [kind, section] of [
    ['table', 'tables'],
    ['sequence', 'sequences'],
  ] as const) {
    const isManaged = (object: QualifiedName): boolean => filter.accepts(kind, object);
    refuseNearMiss(desired[section], live[section], isManaged, (object) => identify(kind, object));
  }
  const hinted = desired.tables.filter(({ columns }) => columns.some(({ renamedFrom }) => renamedFrom !== undefined));
  const liveTables = indexBy(hinted.length > 0 ? live.tables : [], nameKey);
  for (const table of hinted.filter((one) => filter.accepts('table', one))) {
    refuseNearMiss(
      table.columns,
      liveTables.get(nameKey(table))?.columns ?? [],
      ({ name }) => filter.acceptsPart('column', table, name),
      ({ name }) => identifyPart('column', table, name),
    );
  }
}

/** A hint that names nothing is usual on a new database, but not where an object of nearly that name would be dropped. */
function refuseNearMiss(
  desired: readonly (QualifiedName & Renamable)[],
  live: readonly QualifiedName[],
  isManaged: (object: QualifiedName) => boolean,
  identityOf: (object: QualifiedName) => Identity,
): void {
  const hinted = desired.filter(({ renamedFrom }) => renamedFrom !== undefined);
  if (hinted.length === 0) return;
  const [present, wanted] = [new Set(live.map(nameKey)), new Set(desired.map(nameKey))];
  const going = live.filter((object) => !wanted.has(nameKey(object)) && isManaged(object));
  for (const object of hinted.filter((one) => !present.has(nameKey(one)))) {
    const { schema, renamedFrom = '' } = object;
    // Any two short names are near each other.
    const isNear = (name: string): boolean =>
      name.toLowerCase() === renamedFrom.toLowerCase() || (name.length > 3 && nearest(renamedFrom, [name]) === name);
    const meant = going.find((other) =>
      other.schema === schema ? isNear(other.name) : other.name === renamedFrom.split('.').at(-1),
    );
    if (!meant) continue;
    const [identity, lost] = [identityOf(object), labelOf(identityOf(meant))];
    const message = `The ${identity.kind} ${labelOf(identity)} is renamed from "${renamedFrom}", which is not there, and ${lost} would be dropped.`;
    const remedy =
      meant.schema === schema ? `Write renamedFrom: ${meant.name}` : 'A rename stays in its schema, so move it first';
    throw new RefusalError('unknown-old-name', message, { hint: `${remedy}. If the drop is meant, remove the hint.` });
  }
}
