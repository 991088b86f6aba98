import type { ProviderName } from '../../support/engines.ts';
import { TrueupError } from '../../support/errors.ts';
import { appliesTo, isRequired, type OperationSpec, type ParameterSpec, type SpecNode } from './spec.ts';
import { itemsOf, type Values } from './values.ts';

/** Something that an operation must have, and lacks. */
export interface Omission {
  readonly code: 'missing-value' | 'unsupported-operation';
  readonly message: string;
  readonly hint?: string;
  readonly path?: string;
  /** The operation's own record, or the item that lacks it. */
  readonly record: Values;
}

function unsupported({ id }: OperationSpec, provider: ProviderName | undefined): Omit<Omission, 'record'> {
  const hint = `Run "trueup describe --provider ${provider}" to list the types that it has.`;
  return { code: 'unsupported-operation', message: `${provider} has no ${id} operation`, hint };
}

export function checkSupported(spec: OperationSpec, provider: ProviderName | undefined): void {
  if (appliesTo(spec, provider)) return;
  const { code, message, hint } = unsupported(spec, provider);
  throw new TrueupError(code, message, { hint });
}

export function findOmissions(spec: OperationSpec, root: Values, provider: ProviderName | undefined): Omission[] {
  if (!appliesTo(spec, provider)) return [{ ...unsupported(spec, provider), record: root }];
  const omissions: Omission[] = [];

  function report({ id, description }: SpecNode, lack: string, path: string, record: Values): void {
    const hint = description && `${id}: ${description}`;
    omissions.push({ code: 'missing-value', message: `${spec.id} needs ${lack}`, hint, path, record });
  }

  function visit(nodes: readonly SpecNode[], record: Values, parent: string, row?: number): void {
    for (const node of nodes) {
      if (!appliesTo(node, provider)) continue;
      if (node.kind === 'parameter') {
        if (!isRequired(node, provider) || isSatisfied(node, record)) continue;
        report(node, 'a value', row === undefined ? `${parent}/${node.id}` : `${parent}/@${node.id}/${row}`, record);
        continue;
      }
      const path = `${parent}/${node.id}`;
      if (node.kind === 'parameters') {
        visit(node.nodes, record, path);
        continue;
      }
      const items = itemsOf(record, node.id);
      if (items.length < node.minItems) report(node, `at least ${node.minItems} item`, path, record);
      items.forEach((item, index) => {
        if (node.kind === 'array') visit(node.nodes, item, path, index);
        else visit(node.nodes, item, `${path}/${index}`);
      });
    }
  }

  visit(spec.nodes, root, '');
  return omissions;
}

function isSatisfied({ key, unless, mayBeEmpty, default: preset }: ParameterSpec, record: Values): boolean {
  const value = record[key] ?? preset;
  if (value !== undefined && (value !== '' || mayBeEmpty)) return true;
  return unless !== undefined && Boolean(record[unless]);
}
