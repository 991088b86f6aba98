import type { Gate } from '../executor/gate.ts';
import { isEmptyPlan, type Plan } from '../planner/plan.ts';
import { groupBy } from '../support/collections.ts';
import { adviceOf, placedMessage, type TrueupError } from '../support/errors.ts';
import { counted } from '../support/words.ts';
import type { Outcome } from '../features/fleets/rollout.ts';
import { markdownBlock, markdownCode } from './markdown.ts';
import { planAsData } from './plan-json.ts';
import { planAsMarkdown } from './plan-markdown.ts';
import { planAsText } from './plan-text.ts';
import { printable, wrap, type Style } from './style.ts';

type Status = 'changed' | 'pending' | 'up to date' | 'failed' | 'not tried';

/** How to show what a command found, or did, on one target. */
export interface Presenter<T> {
  /** Whether there is, or was, anything to do. */
  differs(result: T): boolean;
  /** Targets whose keys give the same JSON are shown together. */
  key(result: T): unknown;
  text(result: T, style: Style): string;
  /** The fields that it adds to a group in JSON. */
  data?(result: T): object;
  warnings?(result: T): readonly string[];
}

/** Targets with the same result, or the same failure. */
interface Group<T = unknown> {
  readonly status: Status;
  readonly names: readonly string[];
  /** That of the first target. */
  readonly result?: T;
  readonly error?: TrueupError;
}

const statuses: readonly Status[] = ['changed', 'pending', 'up to date', 'not tried', 'failed'];
const mostNamed = 12;

export function planPresenter(gate?: Gate): Presenter<Plan> {
  return {
    differs: (plan) => !isEmptyPlan(plan),
    key: (plan) => [withoutSizes(plan).changes, plan.obstacles],
    text: (plan, style) => planAsText(withoutSizes(plan), style, gate),
    data: (plan) => ({ plan: planAsData(plan) }),
    warnings: ({ warnings }) => warnings,
  };
}

export function groupOutcomes<T>(
  outcomes: readonly Outcome<T>[],
  presenter: Presenter<T>,
  applied: boolean,
): Group<T>[] {
  const statusOf = ({ result, error }: Outcome<T>): Status => {
    if (error) return 'failed';
    if (result === undefined) return 'not tried';
    if (!presenter.differs(result)) return 'up to date';
    return applied ? 'changed' : 'pending';
  };
  const described = outcomes.map((outcome) => {
    const { target, result, error } = outcome;
    return { status: statusOf(outcome), name: target.name, result, error };
  });
  const groups = groupBy(described, ({ status, result, error }) =>
    JSON.stringify([status, result && presenter.key(result), error?.message]),
  );
  return [...groups.values()]
    .flatMap((members) =>
      members.slice(0, 1).map(({ name, ...shared }) => ({ ...shared, names: members.map((member) => member.name) })),
    )
    .sort((a, b) => statuses.indexOf(a.status) - statuses.indexOf(b.status));
}

export function fleetAsText<T>(groups: readonly Group<T>[], presenter: Presenter<T>, style: Style): string {
  const blocks = groups.map((group) => {
    const names = printable(nameList(group).join(', '));
    const paint = group.error ? style.colors.red : style.colors.bold;
    const heading = paint(wrap(`${titleOf(group)}: ${names}`, style.width, '', '  ').join('\n'));
    const body = group.error
      ? failureOf(group.error)
      : group.result && presenter.differs(group.result)
        ? presenter.text(group.result, { ...style, width: style.width - 2 })
        : '';
    return `${heading}\n${body.replace(/^(?=.)/gm, '  ')}`.trimEnd();
  });
  return `${[...blocks, totalOf(groups)].join('\n\n')}\n`;
}

export function fleetAsMarkdown(groups: readonly Group<Plan>[]): string {
  const blocks = groups.flatMap((group) => [
    `**${titleOf(group)}:** ${nameList(group, markdownCode).join(', ')}`,
    ...(group.error ? [markdownBlock(failureOf(group.error), 'text')] : []),
    ...(group.result && !isEmptyPlan(group.result) ? [planAsMarkdown(withoutSizes(group.result), '').trimEnd()] : []),
  ]);
  return `${[`## ${totalOf(groups)}`, ...blocks].join('\n\n')}\n`;
}

export function fleetAsJson<T>(groups: readonly Group<T>[], presenter: Presenter<T>): string {
  const data = groups.map(({ status, names, result, error }) => ({
    status: status.replaceAll(' ', '-'),
    targets: names,
    ...(result && presenter.data?.(result)),
    error: error && { code: error.code, message: placedMessage(error), hint: error.hint, outcome: error.outcome },
  }));
  return `${JSON.stringify({ version: 1, groups: data }, undefined, 2)}\n`;
}

function titleOf({ names, status }: Group): string {
  return `${counted(names.length, 'target')} ${status}`;
}

/** Every target that failed is named. */
function nameList({ names, error }: Group, show = (name: string): string => name): string[] {
  const named = error ? names : names.slice(0, mostNamed);
  return [...named.map(show), ...(names.length > named.length ? [`and ${names.length - named.length} more`] : [])];
}

function totalOf(groups: readonly Group[]): string {
  const count = (list: readonly Group[]): number => list.reduce((sum, { names }) => sum + names.length, 0);
  const parts = [...groupBy(groups, ({ status }) => status)].map(([status, list]) => `${count(list)} ${status}`);
  return `${counted(count(groups), 'target')}: ${parts.join(', ')}`;
}

function failureOf(error: TrueupError): string {
  return [placedMessage(error), adviceOf(error)].filter(Boolean).join('\n');
}

/** Table sizes differ between targets that have the same plan. */
function withoutSizes(plan: Plan): Plan {
  const strip = <T>(value: T): T =>
    JSON.parse(
      JSON.stringify(value, (key, item: unknown) => (key === 'rows' || key === 'bytes' ? undefined : item)),
    ) as T;
  return { ...plan, changes: strip(plan.changes) };
}
