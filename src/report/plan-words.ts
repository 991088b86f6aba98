import { kindNamed } from '../core/schema/kinds.ts';
import type { Hazard, HazardKind } from '../planner/hazard.ts';
import { isHintFact } from '../planner/hints/acting-hints.ts';
import type { AttributeChange, Plan, PlannedChange } from '../planner/plan.ts';
import { groupBy } from '../support/collections.ts';
import { counted, shortened } from '../support/words.ts';

export const actionSigns: Readonly<Record<PlannedChange['action'], string>> = {
  create: '+',
  alter: '~',
  rename: '~',
  replace: '!',
  drop: '-',
};

/** In the order that they are listed. */
const hazardPhrases: Readonly<Record<Exclude<HazardKind, 'data-loss'>, string>> = {
  'overwrites-values': 'overwrites values',
  'rewrites-table': 'rewrites the table',
  'scans-table': 'scans the table',
  'blocks-reads': 'blocks reads',
  'blocks-writes': 'blocks writes',
  'breaks-clients': 'breaks running clients',
  'breaks-dependants': 'breaks a trigger, routine or view',
  'changes-privileges': 'changes privileges',
  irreversible: 'cannot be rolled back',
};

/** `1 to create, 2 to change` */
export function summarize({ changes, steps }: Plan): string {
  const count = (...actions: string[]): number => changes.filter(({ action }) => actions.includes(action)).length;
  const counts = {
    create: count('create'),
    change: count('alter', 'rename'),
    replace: count('replace'),
    drop: count('drop'),
  };
  const phrases = Object.entries(counts).flatMap(([verb, number]) => (number > 0 ? [`${number} to ${verb}`] : []));
  return phrases.join(', ') || counted(steps.length, 'step');
}

/** `rewrites the table, blocks reads and writes`. Data loss is left to the caller, to stand out. */
export function describeHazards(hazards: readonly Hazard[]): string {
  const kinds = new Set<string>(hazards.map(({ kind }) => kind));
  if (kinds.has('rewrites-table')) kinds.delete('scans-table');
  const phrases = Object.entries(hazardPhrases).flatMap(([kind, phrase]) => (kinds.has(kind) ? phrase : []));
  return phrases.join(', ').replace('blocks reads, blocks writes', 'blocks reads and writes');
}

/** What follows an object's name in parentheses: its size, or the parts that a new one has. */
export function describeExtent({ action, parts, rows }: PlannedChange): string {
  if (action !== 'create') return rows ? `about ${roughly(rows)} ${rows === 1 ? 'row' : 'rows'}` : '';
  const notable = parts.filter(
    ({ kind }) => /^row$|column|index|foreign key/.test(kind) || kindNamed(kind)?.home === 'table',
  );
  return [...groupBy(notable, ({ kind }) => kind)].map(([kind, list]) => counted(list.length, kind)).join(', ');
}

/** The parts that deserve a line: those of an object that stays, less what comes and goes with another part. */
export function notableParts({ action, parts, hazards }: PlannedChange): PlannedChange[] {
  const loses = (change: Pick<PlannedChange, 'hazards'>): boolean =>
    change.hazards.some(({ kind }) => kind === 'data-loss');
  if (action === 'create' || action === 'drop') return loses({ hazards }) ? [] : parts.filter(loses);
  const seen = new Set<string>();
  return parts.filter((part) => {
    const key = `${part.action} ${part.name}`;
    const repeats = seen.has(key) && (part.action === 'create' || part.action === 'drop');
    seen.add(key);
    const justRebuilt = action === 'replace' && part.action === 'replace' && part.attributes.length === 0;
    return loses(part) || !(repeats || justRebuilt);
  });
}

/** A part's name without its owner's. */
export function partName({ identity, name }: PlannedChange): string {
  return identity.table === undefined ? name : identity.name;
}

/** Whether a change of text is better shown as a diff than on one line. */
export function isLongText({ from, to }: AttributeChange): boolean {
  return (
    typeof from === 'string' &&
    typeof to === 'string' &&
    (from.length + to.length > 60 || `${from}${to}`.includes('\n'))
  );
}

/** `type: int -> bigint` */
export function describeAttribute({ name, from, to }: AttributeChange): string {
  if (isHintFact(name) && from === undefined) return `${name}: ${to}`;
  const flag = typeof from === 'boolean' || typeof to === 'boolean';
  const show = (value: AttributeChange['from']): string =>
    typeof value === 'string' ? shortened(value, 60) || "''" : flag ? (value ? 'yes' : 'no') : 'none';
  return `${name}: ${show(from)} -> ${show(to)}`;
}

function roughly(count: number): string {
  const [unit, suffix] = count >= 1e9 ? [1e9, 'B'] : count >= 1e6 ? [1e6, 'M'] : count >= 1e4 ? [1e3, 'k'] : [1, ''];
  return `${Number((count / unit).toFixed(unit === 1 ? 0 : 1))}${suffix}`;
}
