import type { EngineName } from '../../support/engines.ts';
import { TrueupError } from '../../support/errors.ts';
import type { XmlElement } from '../../support/xml.ts';
import { valueFromText } from '../values/value-text.ts';
import { findValueType } from '../values/value-type.ts';
import type { OperationSpec, ParameterSpec, RepeatedSpec, Scope, SpecNode } from './spec.ts';

type Providers = readonly EngineName[] | undefined;

/** A `<serv_op>` element, and the engine whose folder it came from. */
export interface SpecSource {
  readonly root: XmlElement;
  readonly engine?: EngineName;
  /** It belongs to another type, and lends only its paths. */
  readonly borrowed?: boolean;
}

/** A node before its scope is closed, while later files and parts may still add to it. */
interface Draft {
  readonly element: XmlElement;
  readonly providers: Providers;
  readonly children: Map<string, Draft>;
}

const NODE_ELEMENTS = new Set(['parameters', 'parameter', 'gda_array', 'gda_array_field', 'sequence']);

/** Merges the sources: containers with one id are joined, and a later parameter replaces an earlier one. */
export function readSpec(
  type: string,
  sources: readonly SpecSource[],
  part: (name: string) => XmlElement,
): OperationSpec {
  function collect(parent: XmlElement, inherited: Providers, drafts: Map<string, Draft>): void {
    for (const element of parent.children) {
      const own = enginesIn(element.attributes.providers) ?? inherited;
      if (element.name === 'include') collect(part(element.attributes.part ?? ''), own, drafts);
      if (!NODE_ELEMENTS.has(element.name)) continue;
      const id = element.attributes.id ?? '';
      const earlier = drafts.get(id);
      const children = earlier?.children ?? new Map<string, Draft>();
      const providers = earlier ? union(earlier.providers, own) : own;
      drafts.set(id, { element: earlier && children.size > 0 ? earlier.element : element, providers, children });
      collect(element, own, children);
    }
  }

  const drafts = new Map<string, Draft>();
  for (const { root, engine } of sources) collect(root, engine && [engine], drafts);
  collect(part('step'), undefined, drafts);
  const own = sources.filter(({ borrowed }) => !borrowed);
  return {
    kind: 'operation',
    id: type,
    description: own[0]?.root.attributes.descr,
    trait: own[0]?.root.attributes.trait,
    providers: own.map(({ root, engine }) => (engine ? [engine] : enginesIn(root.attributes.providers))).reduce(union),
    ...closeScope(drafts),
  };
}

function enginesIn(text: string | undefined): Providers {
  return text?.split(/[\s,]+/) as Providers;
}

function union(a: Providers, b: Providers): Providers {
  return a && b && [...new Set([...a, ...b])];
}

function closeScope(drafts: ReadonlyMap<string, Draft>): Scope {
  const stored = new Map<string, ParameterSpec | RepeatedSpec>();

  function parameter(id: string, draft: Draft, list?: string): ParameterSpec {
    const taken = list !== undefined && (stored.has(id) || drafts.has(id));
    const node = readParameter(id, taken ? `${list}/${id}` : id, draft);
    stored.set(node.key, node);
    return node;
  }

  const nodes = Array.from(drafts, ([id, draft]): SpecNode => {
    const { name, attributes } = draft.element;
    const described = { id, description: attributes.descr, providers: draft.providers };
    if (name === 'parameter' || name === 'gda_array_field') return parameter(id, draft);
    if (name === 'parameters') {
      return { kind: name, ...described, nodes: Array.from(draft.children, (child) => parameter(...child, id)) };
    }
    const node: RepeatedSpec = {
      kind: name === 'sequence' ? name : 'array',
      ...described,
      minItems: Number(attributes.minitems ?? 0),
      maxItems: Number(attributes.maxitems ?? Infinity),
      positions: attributes.positions?.split(' ') ?? [...draft.children.keys()],
      ...closeScope(draft.children),
    };
    stored.set(id, node);
    return node;
  });
  return { nodes, stored };
}

function readParameter(id: string, key: string, { element, providers }: Draft): ParameterSpec {
  const { attributes, children, position } = element;
  const type = findValueType(attributes.gdatype ?? 'string');
  if (!type) throw new TrueupError('invalid-operation-spec', `${id} has an unknown gdatype`, { position });
  const initial = children.find(({ name }) => name === 'gda_value');
  return {
    kind: 'parameter',
    id,
    key,
    type,
    description: attributes.descr,
    providers,
    required: enginesIn(attributes.required) ?? attributes.nullok === 'FALSE',
    unless: attributes.unless,
    mayBeEmpty: attributes.emptyok === 'TRUE',
    default: initial && valueFromText(initial.text, type, id),
    choices: attributes.values?.split('|'),
    alias: attributes.alias,
    secret: attributes.secret === 'TRUE',
    modifier: attributes.modifier,
    placeholder: attributes.placeholder,
  };
}
