import type { Description, PathSummary, TypeSummary } from '../features/describe.ts';
import type { ProviderName } from '../support/engines.ts';
import { plainStyle, wrap } from './style.ts';

export function descriptionAsJson({ provider, ...content }: Description): string {
  return JSON.stringify({ version: 1, ...content }, undefined, 2);
}

/** With no provider, each line names the engines that have it, unless all do. */
export function descriptionAsText({ provider, ...found }: Description): string {
  if ('types' in found) return aligned(found.types.map((summary) => [summary.type, about(summary, provider)]));
  const rows = found.paths.map((summary) => [
    summary.path,
    summary.type,
    summary.required ? 'required' : (summary.default ?? ''),
    about(summary, provider),
  ]);
  const title = wrap(`${found.type}: ${about(found, provider)}`, plainStyle.width).join('\n');
  return `${title}\n\n${aligned([['Path', 'Type', 'Default', ''], ...rows])}`;
}

function about(
  { description, providers, choices }: TypeSummary & Partial<PathSummary>,
  provider?: ProviderName,
): string {
  const only = !provider && providers && `(${providers.join(', ')})`;
  return [description, choices && `One of ${choices.join(', ')}.`, only].filter(Boolean).join(' ');
}

/** The last cell of a row is prose. It goes underneath if the others leave it less than half of the line. */
function aligned(rows: readonly (readonly string[])[]): string {
  const { width } = plainStyle;
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0))) ?? [];
  const lines = (row: readonly string[]): string[] => {
    const head = row
      .slice(0, -1)
      .map((cell, column) => `${cell.padEnd(widths[column] ?? 0)}  `)
      .join('');
    const prose = row.at(-1) ?? '';
    if (prose === '') return [head.trimEnd()];
    if (head.length > width / 2) return [head.trimEnd(), ...wrap(prose, width, '    ')];
    return wrap(prose, width, head, ' '.repeat(head.length));
  };
  return `${rows.flatMap(lines).join('\n')}\n`;
}
