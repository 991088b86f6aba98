import { uniqueNameOf } from '../core/schema/identity.ts';
import { hazardKinds, type Hazard, type HazardKind } from '../planner/hazard.ts';
import type { Obstacle } from '../planner/step.ts';
import { groupBy } from '../support/collections.ts';
import { RefusalError, TrueupError } from '../support/errors.ts';
import { didYouMean } from '../support/suggest.ts';
import { counted, listed, shellWord, shortened } from '../support/words.ts';

/** Each entry is a hazard's name, alone or with an object: `data-loss`, `data-loss:orders.note`, `data-loss:table:"a.b"`. */
export interface HazardPolicy {
  readonly allow?: readonly string[];
  /** `data-loss` and `breaks-dependants` are always denied unless they are allowed. */
  readonly deny?: readonly string[];
}

interface Clause {
  readonly kind: HazardKind;
  readonly object?: string;
}

const mostListed = 20;
const needAllowing = new Set<HazardKind>(['data-loss', 'breaks-dependants']);

/** Decides which hazards stop a plan. The narrower entry wins, and between equals, `deny` does. */
export class Gate {
  readonly #allow: readonly Clause[];
  readonly #deny: readonly Clause[];

  constructor({ allow = [], deny = [] }: HazardPolicy = {}) {
    this.#allow = allow.map(parseClause);
    this.#deny = deny.map(parseClause);
  }

  /** Those that stop a plan. A label that fits several of their objects allows none: nothing says which it means. */
  refused(hazards: readonly Hazard[]): Hazard[] {
    const ambiguous = sharingLabels(hazards);
    return hazards.filter((hazard) => {
      const [allowed, denied] = [closestFit(this.#allow, hazard, ambiguous), closestFit(this.#deny, hazard)];
      return denied >= 0 ? denied >= allowed : needAllowing.has(hazard.kind) && allowed < 0;
    });
  }

  /** Throws a `RefusalError` unless the plan may go ahead. */
  admit({ hazards, obstacles }: { hazards: readonly Hazard[]; obstacles: readonly Obstacle[] }): void {
    refuseObstacles(obstacles);
    const refused = this.refused(hazards);
    const [first] = refused;
    if (!first) return;
    const broken = refused.filter(({ kind }) => kind === 'breaks-dependants');
    if (broken.length > 0) throw breaksDependants(broken);
    const ambiguous = sharingLabels(hazards);
    const nameOf = (hazard: Hazard): string => (ambiguous.has(hazard) ? uniqueNameOf(hazard.identity) : hazard.object);
    const lines = refused
      .slice(0, mostListed)
      .map((hazard) => `  ${hazard.kind}  ${shortened(nameOf(hazard), 300)}: ${hazard.reason}`);
    if (refused.length > mostListed) lines.push(`  and ${refused.length - mostListed} more`);
    const example = shellWord(`${first.kind}:${nameOf(first)}`).replaceAll('\n', ' ');
    const hint = refused.some((hazard) => closestFit(this.#deny, hazard) >= 0)
      ? `To make an exception, name the object, as in --allow ${example}.`
      : `Pass --allow data-loss, or name each object, as in --allow ${example}.`;
    const message = `${counted(refused.length, 'hazard')} ${refused.length === 1 ? 'is' : 'are'} not allowed.`;
    throw new RefusalError('hazard-not-allowed', [message, ...lines].join('\n'), { hint });
  }
}

/** The refusal for triggers, routines and views that work now, and would not afterwards. */
export function breaksDependants(hazards: readonly Hazard[]): RefusalError {
  const lines = hazards
    .slice(0, mostListed)
    .map(({ identity, object, reason }) => `The changes would break the ${identity.kind} ${object}: ${reason}.`);
  if (hazards.length > mostListed) lines.push(`They would break ${hazards.length - mostListed} more.`);
  const ambiguous = sharingLabels(hazards);
  const [example = ''] = hazards.map((one) => (ambiguous.has(one) ? uniqueNameOf(one.identity) : one.object));
  const flag = `--allow ${shellWord(`breaks-dependants:${example}`).replaceAll('\n', ' ')}`;
  return new RefusalError('breaks-dependant', lines.join('\n'), {
    hint: `Change it too, or remove it. To go ahead and leave it broken, pass ${flag}.`,
  });
}

/** No flag lets a plan with an obstacle go ahead. */
export function refuseObstacles(obstacles: readonly Obstacle[]): void {
  const [first] = obstacles;
  if (!first) return;
  const hints = new Set(obstacles.flatMap(({ hint }) => hint ?? []));
  const message = obstacles.map((each) => each.message).join('\n');
  throw new RefusalError(first.code, message, { hint: [...hints].join('\n') || undefined });
}

/** Throws if the policy names a hazard that there is not. */
export function checkPolicy({ allow = [], deny = [] }: HazardPolicy): void {
  [...allow, ...deny].forEach(parseClause);
}

function parseClause(text: string): Clause {
  const [name = '', ...object] = text.split(':');
  const kind = hazardKinds.find((known) => known === name);
  if (kind) return object.length > 0 ? { kind, object: object.join(':') } : { kind };
  throw new TrueupError('unknown-hazard', `"${name}" is not a hazard.`, {
    hint: name.includes(',')
      ? 'Give the flag once for each hazard.'
      : (didYouMean(name, hazardKinds) ?? `The hazards are ${listed(hazardKinds)}.`),
  });
}

/** The hazards whose label is also that of another object with the same hazard. */
function sharingLabels(hazards: readonly Hazard[]): Set<Hazard> {
  const namesakes = [...groupBy(hazards, ({ kind, object }) => `${kind}:${object}`).values()];
  return new Set(namesakes.filter((all) => new Set(all.map(({ identity }) => uniqueNameOf(identity))).size > 1).flat());
}

/** 1 if a clause names the hazard's object, 0 if one names only its kind, and -1 if none fits. */
function closestFit(clauses: readonly Clause[], hazard: Hazard, ambiguous?: ReadonlySet<Hazard>): number {
  const objects = clauses.filter(({ kind }) => kind === hazard.kind).map(({ object }) => object);
  const names = [uniqueNameOf(hazard.identity), ...(ambiguous?.has(hazard) ? [] : [hazard.object])];
  return names.some((name) => objects.includes(name)) ? 1 : objects.includes(undefined) ? 0 : -1;
}
