import { Gate, type HazardPolicy } from '../executor/gate.ts';
import type { FleetCallbacks, FleetResult } from '../features/fleets/fleet.ts';
import { targetStatuses, type TargetResult } from '../features/fleets/rollout.ts';
import type { Plan } from '../planner/plan.ts';
import { shownPlan, type Disclosure } from '../planner/shown-plan.ts';
import { groupBy } from '../support/collections.ts';
import { adviceOf, placedMessage, type TrueupError } from '../support/errors.ts';
import { counted } from '../support/words.ts';
import { exitCodeOfFleet, type ExitCode, type ReportOptions } from './exit-codes.ts';
import { markdownBlock, markdownCode } from './markdown.ts';
import { planAsData } from './plan-json.ts';
import { planAsMarkdown } from './plan-markdown.ts';
import { planAsText } from './plan-text.ts';
import { plainStyle, printable, wrap, type Style } from './style.ts';
import { confirm, note, print, styleOf, warn } from './terminal.ts';

/** How to show what a command found, or did, on one target. */
export interface Presenter<T> {
  text(result: T, style: Style, performed: boolean): string | Promise<string>;
  /** Targets whose keys give the same JSON are shown together. By default, the key is the text. */
  key?(result: T): unknown;
  markdown?(result: T): string;
  /** The fields that it adds to a group in JSON. */
  data?(result: T): object;
  warnings?(result: T): readonly string[];
}

/** Targets with the same result, or the same failure. The rest is that of the first. */
type Group<T = unknown> = TargetResult<T> & { readonly names: readonly string[] };

const mostNamed = 12;

export function planPresenter(disclosure: Disclosure, policy?: HazardPolicy): Presenter<Plan> {
  const shown = (plan: Plan): Plan => withoutSizes(shownPlan(plan, disclosure));
  return {
    text: (plan, style) => planAsText(shown(plan), style, new Gate(policy)),
    key: (plan) => [shown(plan).changes, plan.obstacles],
    markdown: (plan) => planAsMarkdown(shown(plan), '').trimEnd(),
    data: (plan) => ({ plan: planAsData(shownPlan(plan, disclosure)) }),
    warnings: ({ warnings }) => warnings,
  };
}

/** Shows the preview, asks once unless `yes` or `asks` says not to, and tells of each target that changes or fails. */
export function rolloutCallbacks<T>(
  presenter: Presenter<T>,
  yes: boolean,
  asks: (result: T) => boolean = () => true,
): FleetCallbacks<T> {
  async function ask(preview: FleetResult<T>): Promise<void> {
    await reportFleet(preview, presenter);
    const due = preview.targets.filter(hasDetails);
    if (due.some(({ result }) => asks(result))) await confirm(`\nApply this to ${counted(due.length, 'target')}?`);
  }
  return {
    confirm: yes ? undefined : ask,
    onTarget({ name, status }, finished, total) {
      if (status !== 'up to date') note(`[${finished}/${total}] ${name}: ${status}`);
    },
  };
}

export async function reportFleet<T>(
  fleet: FleetResult<T>,
  presenter: Presenter<T>,
  options: ReportOptions = {},
): Promise<ExitCode> {
  const { targets, performed } = fleet;
  new Set(targets.flatMap(({ result }) => (result && presenter.warnings?.(result)) || [])).forEach(warn);
  const groups = await groupsOf(fleet, presenter);
  if (options.format === 'json') print(fleetAsJson(groups, presenter));
  else if (options.format === 'markdown') print(fleetAsMarkdown(groups, presenter));
  else print(await fleetAsText(groups, presenter, performed));
  if (performed && !targets.every(({ result }) => result))
    note('Mend what failed, and run the same command to finish the rest.');
  return exitCodeOfFleet(fleet, options);
}

async function groupsOf<T>({ targets, performed }: FleetResult<T>, presenter: Presenter<T>): Promise<Group<T>[]> {
  const groups = new Map<string, TargetResult<T> & { names: string[] }>();
  for (const target of targets) {
    const { name, status, result, error } = target;
    const content = result && (presenter.key?.(result) ?? (await presenter.text(result, plainStyle, performed)));
    const key = JSON.stringify([status, content, error?.message]);
    if (!groups.has(key)) groups.set(key, { ...target, names: [] });
    groups.get(key)?.names.push(name);
  }
  return [...groups.values()].sort((a, b) => targetStatuses.indexOf(a.status) - targetStatuses.indexOf(b.status));
}

async function fleetAsText<T>(
  groups: readonly Group<T>[],
  presenter: Presenter<T>,
  performed: boolean,
): Promise<string> {
  const { colors, width } = styleOf(process.stdout);
  const blocks = groups.map(async (group) => {
    const names = printable(nameList(group).join(', '));
    const paint = group.error ? colors.red : colors.bold;
    const heading = paint(wrap(`${titleOf(group)}: ${names}`, width, '', '  ').join('\n'));
    const details = hasDetails(group)
      ? await presenter.text(group.result, { colors, width: width - 2 }, performed)
      : '';
    const body = group.error ? failureOf(group.error) : details;
    return `${heading}\n${body.replace(/^(?=.)/gm, '  ')}`.trimEnd();
  });
  return [...(await Promise.all(blocks)), totalOf(groups)].join('\n\n');
}

function fleetAsMarkdown<T>(groups: readonly Group<T>[], presenter: Presenter<T>): string {
  const blocks = groups.flatMap((group) => [
    `**${titleOf(group)}:** ${nameList(group, markdownCode).join(', ')}`,
    group.error && markdownBlock(failureOf(group.error), 'text'),
    hasDetails(group) && presenter.markdown?.(group.result),
  ]);
  return [`## ${totalOf(groups)}`, ...blocks.filter(Boolean)].join('\n\n');
}

function fleetAsJson<T>(groups: readonly Group<T>[], presenter: Presenter<T>): string {
  const data = groups.map(({ status, names, result, error }) => ({
    status: status.replaceAll(' ', '-'),
    targets: names,
    ...(result && presenter.data?.(result)),
    error: error && { code: error.code, message: placedMessage(error), hint: error.hint, outcome: error.outcome },
  }));
  return `${JSON.stringify({ version: 1, groups: data }, undefined, 2)}\n`;
}

function hasDetails<T>(target: TargetResult<T>): target is TargetResult<T> & { result: T } {
  return target.status === 'pending' || target.status === 'changed';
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
