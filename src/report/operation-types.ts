import { specPaths } from '../core/operation/path.ts';
import { appliesTo, isRequired, type OperationSpec, type SpecNode } from '../core/operation/spec.ts';
import type { ProviderName } from '../support/engines.ts';
import { valueToText } from '../core/values/value-text.ts';
import { plainStyle, wrap } from './style.ts';

export interface TypeSummary {
  readonly type: string;
  readonly description?: string;
  /** Absent if every engine has it. */
  readonly providers?: readonly string[];
}

export interface PathSummary extends TypeSummary {
  /** `n` stands for the index of an item or a row. */
  readonly path: string;
  readonly required: boolean;
  readonly default?: string;
  readonly choices?: readonly string[];
}

export function summarizeType({ id, description, providers }: OperationSpec): TypeSummary {
  return { type: id, description, providers };
}

export function summarizePaths(spec: OperationSpec, provider: ProviderName | undefined): PathSummary[] {
  return Array.from(specPaths(spec, 'n'))
    .filter(([, node]) => node.kind !== 'parameters' && appliesTo(node, provider))
    .map(([path, node]) => summarizePath(path.includes('@') ? `${path}/n` : path, node, provider));
}

function summarizePath(path: string, node: SpecNode, provider: ProviderName | undefined): PathSummary {
  const { description, providers } = node;
  if (node.kind !== 'parameter') {
    return { path, type: node.kind, required: 'minItems' in node && node.minItems > 0, description, providers };
  }
  const required = isRequired(node, provider) && node.unless === undefined;
  const preset = node.default == null ? undefined : valueToText(node.default);
  return { path, type: node.type, required, default: preset, choices: node.choices, description, providers };
}

/** With no provider, each line names the engines that have it, unless all do. */
export function typesAsText(types: readonly TypeSummary[], provider: ProviderName | undefined): string {
  return aligned(types.map((summary) => [summary.type, about(summary, provider)]));
}

export function pathsAsText(
  type: TypeSummary,
  paths: readonly PathSummary[],
  provider: ProviderName | undefined,
): string {
  const rows = paths.map((summary) => [
    summary.path,
    summary.type,
    summary.required ? 'required' : (summary.default ?? ''),
    about(summary, provider),
  ]);
  const title = wrap(`${type.type}: ${about(type, provider)}`, plainStyle.width).join('\n');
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
