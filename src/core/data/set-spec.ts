import { decodeText } from '../../support/decode-text.ts';
import { type Position, TrueupError } from '../../support/errors.ts';
import { parseXml, XML_DECLARATION, xmlAttributes, type XmlElement } from '../../support/xml.ts';
import { HolderSet } from '../values/holder-set.ts';
import { Holder, type HolderHints } from '../values/holder.ts';
import type { SourceModel } from '../values/value-source.ts';
import { valueFromText } from '../values/value-text.ts';
import { libgdaTypeName, type Value, type ValueType } from '../values/value-type.ts';
import { toColumn } from './column.ts';
import { DataModelArray } from './data-model-array.ts';
import { valueElement, writeArray } from './export/write-xml.ts';
import { childrenOf, flagOf, misplaced, readArray, readCell, typeOf } from './import/read-xml.ts';
import { errorAt } from './import/table-builder.ts';

/** XML attributes of a `<parameter>` that become attributes of its holder. */
const KEPT_ATTRIBUTES = ['dbmstype', 'plugin', 'status'];
const HINT_WORDS = { readOnly: 'READ_ONLY', hidden: 'HIDE', requiresInput: 'USER_INPUT' } as const;
const HINTS = Object.entries(HINT_WORDS) as [keyof HolderHints, string][];

/** Reads libgda's `<data-set-spec>`. */
export function parseSetSpec(input: string | Uint8Array, options: { readonly file?: string } = {}): HolderSet {
  const root = parseXml(typeof input === 'string' ? input : decodeText(input, options), options);
  if (root.name !== 'data-set-spec') throw misplaced(root, ['data-set-spec']);
  const children = childrenOf(root, ['parameters', 'sources']);
  const [parameters, second] = children.filter(({ name }) => name === 'parameters');
  if (!parameters || second) {
    throw errorAt((second ?? root).position, 'invalid-xml', 'a set spec must have exactly one <parameters>');
  }
  const sources = new Map<string | undefined, DataModelArray>();
  for (const array of children.flatMap((child) => (child.name === 'sources' ? child.children : []))) {
    const { columns, rows, info } = readArray(array);
    sources.set(
      info.name ?? info.id,
      at(array.position, () => new DataModelArray(columns, rows, info)),
    );
  }

  const { id, name, descr: description } = parameters.attributes;
  const set = new HolderSet([], { id, name, description });
  for (const parameter of childrenOf(parameters, ['parameter'])) {
    const holder = at(parameter.position, () => readParameter(parameter, sources));
    if (set.add(holder) !== holder) {
      throw errorAt(parameter.position, 'invalid-xml', `the id "${holder.id}" is used twice`, 'Give each its own id.');
    }
  }
  return set;
}

function readParameter(parameter: XmlElement, sources: ReadonlyMap<string | undefined, DataModelArray>): Holder {
  const { id, name, descr: description, hint = '', source } = parameter.attributes;
  if (id === undefined) throw new TrueupError('invalid-xml', 'a <parameter> has no id');
  const type = typeOf(parameter) ?? 'string';
  const hints = Object.fromEntries(
    HINTS.filter(([, word]) => hint.toUpperCase().includes(word)).map(([key]) => [key, true]),
  );
  const holder = new Holder({ id, name, description, type, hints, notNull: flagOf(parameter, 'nullok') === false });
  for (const key of KEPT_ATTRIBUTES) holder.setAttribute(key, parameter.attributes[key]);
  for (const child of childrenOf(parameter, ['gda_value', 'attribute'])) {
    if (child.name === 'attribute') holder.setAttribute(child.attributes.name ?? '', readValue(child, 'any', id));
    else holder.load(readValue(child, type, id));
  }
  if (source === undefined) return holder;
  const [, arrayName, column] = /^(.*):(\d+)$/s.exec(source) ?? [];
  const model = arrayName === undefined ? undefined : sources.get(arrayName);
  if (!model) {
    throw new TrueupError('invalid-xml', `there is no source "${source}"`, {
      hint: 'Give the name of a <gda_array> in <sources>, a colon, and a column counted from 0.',
    });
  }
  holder.setSource(model, Number(column));
  return holder;
}

function readValue(element: XmlElement, fallback: ValueType, id: string): Value {
  const { text, type = fallback } = readCell(element, fallback);
  return text === null ? null : valueFromText(text, type, `"${id}"`);
}

/** Gives a place to an error that has none. */
function at<Result>(position: Position, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof TrueupError) || error.position) throw error;
    throw errorAt(position, error.code, error.message, error.hint);
  }
}

/** Writes the holders, their present values and their sources as a `<data-set-spec>`. */
export async function formatSetSpec(set: HolderSet): Promise<string> {
  const names = new Map<SourceModel, string>();
  const taken = new Set<string>();
  for (const { model } of set.sources) {
    let name = model.name ?? 'source';
    while (taken.has(name)) name += `_${names.size}`;
    taken.add(name);
    names.set(model, name);
  }
  let xml = `${XML_DECLARATION}<data-set-spec>\n`;
  xml += `  <parameters${xmlAttributes({ id: set.id, name: set.name, descr: set.description })}>\n`;
  xml += `${set.holders.map((holder) => parameterElement(holder, names)).join('')}  </parameters>\n`;
  if (names.size > 0) xml += '  <sources>\n';
  for (const [model, name] of names) {
    const selection = { id: name, name, columns: model.columns.map(toColumn), batches: model.batches() };
    for await (const chunk of writeArray(selection, '    ')) xml += chunk;
  }
  return `${xml}${names.size > 0 ? '  </sources>\n' : ''}</data-set-spec>\n`;
}

function parameterElement(holder: Holder, sourceNames: ReadonlyMap<SourceModel, string>): string {
  const { id, name, type, value, source, hints } = holder;
  const kept: Record<string, string> = {};
  const children = value === undefined ? [] : [valueElement(value, type)];
  for (const [key, attribute] of holder.attributes) {
    if (KEPT_ATTRIBUTES.includes(key) && typeof attribute === 'string') kept[key] = attribute;
    else children.push(valueElement(attribute, 'any', 'attribute', key));
  }
  const start = `    <parameter${xmlAttributes({
    id,
    name: name === id ? undefined : name,
    descr: holder.description,
    gdatype: libgdaTypeName(type),
    // Always written, since libgda 5 and 6 disagree on the default.
    nullok: holder.notNull ? 'FALSE' : 'TRUE',
    source: source && `${sourceNames.get(source.model)}:${source.column}`,
    hint: HINTS.flatMap(([key, word]) => (hints[key] ? [word] : [])).join(',') || undefined,
    ...kept,
  })}`;
  if (children.length === 0) return `${start}/>\n`;
  return `${start}>\n${children.map((child) => `      ${child}\n`).join('')}    </parameter>\n`;
}
