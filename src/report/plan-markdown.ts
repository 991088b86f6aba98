import { isEmptyPlan, type Plan, type PlannedChange } from '../planner/plan.ts';
import { counted } from '../support/words.ts';
import { markdownBlock, markdownCode, markdownText } from './markdown.ts';
import {
  describeAttribute,
  describeExtent,
  describeHazards,
  isLongText,
  notableParts,
  summarize,
} from './plan-words.ts';
import { textDiff } from './text-diff.ts';

/** GitHub takes comments of up to 65,536 characters. */
const mostCharacters = 65_000;

/** A plan to post on a pull request. What does not fit in a comment is left out, the least urgent first. */
export function planAsMarkdown(plan: Plan, script: string): string {
  const notes = [...plan.hints, ...plan.warnings].map((note) => `- ${markdownText(note)}`);
  const noteList = notes.length > 0 ? [fitted(notes, 5_000, 'note')] : [];
  if (isEmptyPlan(plan)) {
    return `${['### Schema plan: no changes', ...noteList].join('\n\n')}\n`;
  }
  const changes = plan.changes.flatMap((change) => [change, ...notableParts(change)]);
  const losses = plan.hazards.filter(({ kind }) => kind === 'data-loss');
  const blocks = [
    `### Schema plan: ${summarize(plan)}`,
    ...alert(
      'This plan cannot be applied.',
      plan.obstacles.map(({ message, hint }) => markdownText(`${message} ${hint ?? ''}`)),
    ),
    ...alert(
      'This plan loses data.',
      losses.map(({ object, reason }) => `${markdownCode(object)}: ${markdownText(reason)}`),
    ),
    ...alert(
      'This plan breaks triggers, routines or views.',
      plan.hazards
        .filter(({ kind }) => kind === 'breaks-dependants')
        .map(({ object, reason }) => `${markdownCode(object)}: ${markdownText(reason)}`),
    ),
    `| Change | Object | Details | Hazards |\n| --- | --- | --- | --- |\n${fitted(changes.map(row), 25_000, 'change')}`,
    ...noteList,
  ];
  const queries = plan.obstacles.flatMap((obstacle) => obstacle.queries ?? []).join('\n');
  let room = mostCharacters - blocks.join('\n\n').length;
  for (const [title, text] of [
    ['Queries that find the rows', queries && markdownBlock(queries, 'sql')],
    ['Changed definitions', diffsOf(changes)],
    ['SQL', script && markdownBlock(script, 'sql')],
  ]) {
    if (!text) continue;
    const body = text.length < room - 200 ? text : 'Too long to show here. Run `trueup plan` to see it.';
    blocks.push(`<details><summary>${title}</summary>\n\n${body}\n\n</details>`);
    room -= body.length + 100;
  }
  return `${blocks.join('\n\n')}\n`;
}

function alert(title: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const list = fitted(
    items.map((item) => `- ${item}`),
    8_000,
    'item',
  );
  return [`[!CAUTION]\n**${title}**\n${list}`.replace(/^/gm, '> ')];
}

function row(change: PlannedChange): string {
  const { action, kind, name, renamedFrom, attributes, hazards, unconfirmed } = change;
  const described = action === 'create' ? [] : attributes;
  const type = action === 'create' && attributes.find((attribute) => attribute.name === 'type')?.to;
  const details = [
    markdownText(describeExtent(change)),
    typeof type === 'string' ? markdownCode(type) : '',
    renamedFrom === undefined ? '' : `renamed from ${markdownCode(renamedFrom)}`,
    ...described.map((each) =>
      isLongText(each) ? `${markdownText(each.name)} changes` : markdownCode(describeAttribute(each)),
    ),
    unconfirmed ? 'unconfirmed' : '',
  ];
  const risks = [
    hazards.some((hazard) => hazard.kind === 'data-loss') ? '**DATA LOSS**' : '',
    describeHazards(hazards),
  ];
  const cell = (items: readonly string[]): string => items.filter(Boolean).join(', ');
  return `| ${action} | ${markdownText(kind)} ${markdownCode(name)} | ${cell(details)} | ${cell(risks)} |`;
}

function diffsOf(changes: readonly PlannedChange[]): string {
  return changes
    .flatMap(({ kind, name, attributes }) =>
      attributes.filter(isLongText).map(({ from, to }) => {
        const diff = markdownBlock(textDiff(String(from), String(to)).join('\n'), 'diff');
        return `${markdownText(`${kind} ${name}`)}\n\n${diff}`;
      }),
    )
    .join('\n\n');
}

/** As many of the lines as fit in `room` characters, and a count of the rest. */
function fitted(lines: readonly string[], room: number, noun: string): string {
  let used = 0;
  const kept = lines.filter((line) => (used += line.length + 1) <= room);
  const rest = lines.length - kept.length;
  return kept.join('\n') + (rest > 0 ? `\n\n${counted(rest, `more ${noun}`)} not shown.` : '');
}
