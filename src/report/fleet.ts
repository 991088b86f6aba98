import type { Gate } from '../executor/gate.ts';
import { isEmptyPlan, type Plan } from '../planner/plan.ts';
import { groupBy } from '../support/collections.ts';
import { placedMessage, type TrueupError } from '../support/errors.ts';
import { counted } from '../support/words.ts';
import type { Outcome } from '../workflow/fleet/rollout.ts';
import { markdownBlock, markdownCode } from './markdown.ts';
import { planAsData } from './plan-json.ts';
import { planAsMarkdown } from './plan-markdown.ts';
import { planAsText } from './plan-text.ts';
import { printable, wrap, type Style } from './style.ts';

type Status = 'changed' | 'pending' | 'up to date' | 'failed' | 'not tried';

/** Targets with the same plan, or the same failure. */
interface Group {
  readonly status: Status;
  readonly names: readonly string[];
  readonly plan?: Plan;
  readonly error?: TrueupError;
}

const statuses: readonly Status[] = ['changed', 'pending', 'up to date', 'not tried', 'failed'];
const mostNamed = 12;

export function groupOutcomes(outcomes: readonly Outcome[], applied: boolean): Group[] {
  const described = outcomes.map(({ target, plan, error }) => {
    const status: Status = error
      ? 'failed'
      : !plan
        ? 'not tried'
        : isEmptyPlan(plan)
          ? 'up to date'
          : applied
            ? 'changed'
            : 'pending';
    return { status, name: target.name, plan: plan && withoutSizes(plan), error };
  });
  const groups = groupBy(described, ({ status, plan, error }) =>
    JSON.stringify([status, plan?.changes, plan?.obstacles, error?.message]),
  );
  return [...groups.values()]
    .flatMap((members) =>
      members.slice(0, 1).map(({ name, ...shared }) => ({ ...shared, names: members.map((member) => member.name) })),
    )
    .sort((a, b) => statuses.indexOf(a.status) - statuses.indexOf(b.status));
}

export function fleetAsText(groups: readonly Group[], style: Style, gate?: Gate): string {
  const blocks = groups.map((group) => {
    const names = printable(nameList(group).join(', '));
    const paint = group.error ? style.colors.red : style.colors.bold;
    const heading = paint(wrap(`${titleOf(group)}: ${names}`, style.width, '', '  ').join('\n'));
    const body = group.error
      ? failureOf(group.error)
      : group.plan && !isEmptyPlan(group.plan)
        ? planAsText(group.plan, { ...style, width: style.width - 2 }, gate)
        : '';
    return `${heading}\n${body.replace(/^(?=.)/gm, '  ')}`.trimEnd();
  });
  return `${[...blocks, totalOf(groups)].join('\n\n')}\n`;
}

export function fleetAsMarkdown(groups: readonly Group[]): string {
  const blocks = groups.flatMap((group) => [
    `**${titleOf(group)}:** ${nameList(group, markdownCode).join(', ')}`,
    ...(group.error ? [markdownBlock(failureOf(group.error), 'text')] : []),
    ...(group.plan && !isEmptyPlan(group.plan) ? [planAsMarkdown(group.plan, '').trimEnd()] : []),
  ]);
  return `${[`## ${totalOf(groups)}`, ...blocks].join('\n\n')}\n`;
}

/** A group's `plan` is that of its first target. */
export function fleetAsJson(groups: readonly Group[]): string {
  const data = groups.map(({ status, names, plan, error }) => ({
    status: status.replaceAll(' ', '-'),
    targets: names,
    plan: plan && planAsData(plan),
    error: error && { code: error.code, message: placedMessage(error) },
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
  return [placedMessage(error), error.hint].filter(Boolean).join('\n');
}

/** Table sizes differ between targets that have the same plan. */
function withoutSizes(plan: Plan): Plan {
  const strip = <T>(value: T): T =>
    JSON.parse(
      JSON.stringify(value, (key, item: unknown) => (key === 'rows' || key === 'bytes' ? undefined : item)),
    ) as T;
  return { ...plan, changes: strip(plan.changes) };
}
