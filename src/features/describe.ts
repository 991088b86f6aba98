import { specPaths } from '../core/operation/path.ts';
import { appliesTo, isRequired, type OperationSpec, type SpecNode } from '../core/operation/spec.ts';
import { operationSpec, operationTypes } from '../core/operation/specs.ts';
import { checkSupported } from '../core/operation/validation.ts';
import { valueToText } from '../core/values/value-text.ts';
import type { ProviderName } from '../support/engines.ts';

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

export type Description = { readonly provider?: ProviderName } & (
  { readonly types: readonly TypeSummary[] } | (TypeSummary & { readonly paths: readonly PathSummary[] })
);

export function describe(operation: string | undefined, provider: ProviderName | undefined): Description {
  if (operation === undefined) {
    return { provider, types: operationTypes(provider).map((type) => summarizeType(operationSpec(type))) };
  }
  const spec = operationSpec(operation.toUpperCase().replaceAll('-', '_'));
  checkSupported(spec, provider);
  return { provider, ...summarizeType(spec), paths: summarizePaths(spec, provider) };
}

function summarizeType({ id, description, providers }: OperationSpec): TypeSummary {
  return { type: id, description, providers };
}

function summarizePaths(spec: OperationSpec, provider: ProviderName | undefined): PathSummary[] {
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
