import { uniqueNameOf } from '../core/schema/identity.ts';
import { Gate } from '../executor/gate.ts';
import { isEmptyPlan, type Plan, type PlannedChange } from '../planner/plan.ts';
import { shortened } from '../support/words.ts';
import {
  actionSigns,
  describeAttribute,
  describeExtent,
  describeHazards,
  isLongText,
  notableParts,
  partName,
  summarize,
} from './plan-words.ts';
import { plainStyle, printable, printableLines, wrap, type Style } from './style.ts';
import { textDiff } from './text-diff.ts';

/** A plan for a person in a hurry: the summary first, grouped by object, the danger impossible to miss. */
export function planAsText(plan: Plan, style: Style = plainStyle, gate = new Gate()): string {
  const { colors, width } = style;
  if (isEmptyPlan(plan)) return 'No changes.\n';
  const losses = gate.refused(plan.hazards).filter(({ kind }) => kind === 'data-loss');
  const refused = new Set(losses.map(({ identity }) => uniqueNameOf(identity)));
  const changes = plan.changes.flatMap((change) => [
    ...changeLines(change, `${change.kind} ${change.name}`, '  ', style, refused),
    ...notableParts(change).flatMap((part) =>
      changeLines(part, `${part.kind} ${partName(part)}`, '      ', style, refused),
    ),
  ]);
  const paragraph = (text: string): string => wrap(printable(text), width, '', '  ').join('\n');
  const blocks = [
    colors.bold(`Plan: ${summarize(plan)}`),
    changes.join('\n'),
    ...plan.hazards
      .filter(({ kind }) => kind === 'breaks-dependants')
      .map((hazard) => {
        const needs = gate.refused([hazard]).length > 0 ? ' Change it too, or pass --allow breaks-dependants.' : '';
        return colors.red(paragraph(`BREAKS the ${hazard.identity.kind} ${hazard.object}: ${hazard.reason}.${needs}`));
      }),
    ...plan.hints.map((hint) => paragraph(`Hint: ${hint}`)),
    ...plan.obstacles.flatMap(({ message, hint, queries = [] }) => [
      colors.red(paragraph(`Cannot be applied: ${message} ${hint ?? ''}`.replaceAll('\n', ' '))),
      // A query is not wrapped, which could break a line inside one of its strings.
      queries.length > 0
        ? ['To find the rows, pass --show-values, or run:', ...queries.map(printableLines)].join('\n  ')
        : '',
    ]),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function changeLines(
  change: PlannedChange,
  title: string,
  indent: string,
  style: Style,
  refused: ReadonlySet<string>,
): string[] {
  const { colors, width } = style;
  const { action } = change;
  const paint = action === 'create' ? colors.green : action === 'drop' ? colors.red : colors.yellow;
  const extent = describeExtent(change);
  const head = printable(`${actionSigns[action]} ${title}${extent && ` (${extent})`}`);
  const deeper = `${indent}    `;
  const facts = factsOf(change).map(printable);
  const sameLine = `${indent}${head}  ${facts.join(', ')}`.length <= width;
  const lines = sameLine
    ? [`${indent}${paint(head)}${facts.length > 0 ? `  ${facts.join(', ')}` : ''}`]
    : [indent + paint(head), ...facts.flatMap((fact) => wrap(fact, width, deeper))];

  for (const { name, from, to } of change.attributes.filter(isLongText)) {
    lines.push(`${deeper}${name}:`);
    for (const line of textDiff(String(from), String(to)).map(printable)) {
      const color = line.startsWith('+') ? colors.green : line.startsWith('-') ? colors.red : colors.dim;
      lines.push(`${deeper}  ${color(`${line[0]} ${line.slice(1)}`)}`);
    }
  }

  const loss = change.hazards.find(({ kind }) => kind === 'data-loss');
  if (loss) {
    const text = printable(
      `DATA LOSS: ${loss.reason}${refused.has(uniqueNameOf(loss.identity)) ? '; needs --allow data-loss' : ''}`,
    );
    lines.push(...wrap(text, width, deeper).map((line) => colors.bold(colors.red(line))));
  }
  const hidden = action === 'create' ? change.parts.flatMap((part) => part.hazards) : [];
  const risks = describeHazards([...change.hazards, ...hidden]);
  if (risks) lines.push(...wrap(risks, width, deeper).map(colors.magenta));
  return lines;
}

function factsOf({ action, renamedFrom, attributes, causes, unconfirmed, parts }: PlannedChange): string[] {
  if (action === 'create') {
    const type = attributes.find(({ name }) => name === 'type')?.to;
    return typeof type === 'string' && type !== '' && parts.length === 0 ? [shortened(type, 60)] : [];
  }
  const because = causes.length > 0 && attributes.length === 0 ? `, as ${causes[0]} changes` : '';
  return [
    ...(renamedFrom === undefined ? [] : [`renamed from ${renamedFrom}`]),
    ...(action === 'replace' ? [`dropped and created again${because}`] : []),
    ...attributes.filter((attribute) => !isLongText(attribute)).map(describeAttribute),
    ...(unconfirmed ? ['unconfirmed: the texts differ, but may mean the same'] : []),
  ];
}
