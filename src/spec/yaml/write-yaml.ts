import {
  COLLECTION_STYLE,
  DUMP_SCHEMA,
  type Node,
  present,
  SCALAR_STYLE,
  type ScalarLayout,
  type ScalarNode,
  type ScalarStyle,
  strTag,
} from 'js-yaml';

export type Data = string | number | boolean | null | Collection;
type Collection = readonly Data[] | { readonly [key: string]: Data };

export interface Layout {
  /** Keys of the lists whose items stay on one line each, however long. */
  readonly oneLine?: ReadonlySet<string>;
}

export const LINE_WIDTH = 120;
/** js-yaml judges text by patterns that overflow the stack at a few million characters. */
const LONGEST_JUDGED = 500_000;
/** Text that looks typed but needs no quotes, since every reader's value for it is spelled the same. */
const NUMBER_OR_FLAG = /^(?:true|false|0|-?[1-9]\d{0,14}|-?(?:0|[1-9]\d{0,6})\.\d{0,6}[1-9])$/;
/** YAML allows these, but an editor would not show them. */
const INVISIBLE = /[\x85\u2028\u2029]/;

/** A scalar whose style is settled. js-yaml sees it as empty until it is written. */
interface SettledNode extends ScalarNode {
  readonly text: string;
}

/** YAML as a person would lay it out: what is short goes on one line, and text of several lines is block text. */
export function writeYaml(document: Readonly<Record<string, Data>>, { oneLine }: Layout = {}): string {
  /** `room` is the width that is left on the value's line. */
  function layOut(value: Data, room: number, indent: number, key = ''): Node {
    if (!isCollection(value)) return scalarNode(value);
    // A list of mappings is easier to read and to compare with one item a line.
    const isListOfMappings = Array.isArray(value) && value.every(isCollection);
    const line = room > 0 && !isListOfMappings && !hasBlockText(value) ? flowText(value) : undefined;
    if (line !== undefined && line.length <= room) return settled(line);

    const isTopLevel = indent === 2;
    const itemRoom = oneLine?.has(key) ? Infinity : isTopLevel ? 0 : LINE_WIDTH - indent - '- '.length;
    return collectionNode(value, (item, name) => {
      const roomForItem = name === undefined ? itemRoom : LINE_WIDTH - indent - name.length - ': '.length;
      return layOut(item, roomForItem, indent + 2, name);
    });
  }
  return write(layOut(document, 0, 0));
}

/** Text as it is written inside `{ }`: on one line, and quoted only where it must be. */
export function yamlScalar(text: string): string {
  return flowText([text]).slice(1, -1);
}

export function isCollection(value: Data): value is Collection {
  return typeof value === 'object' && value !== null;
}

/** js-yaml pads either both kinds of bracket or neither, so each collection is written apart, as in `{ a: [b] }`. */
function flowText(value: Collection): string {
  const node = collectionNode(value, (item) => (isCollection(item) ? settled(flowText(item)) : scalarNode(item)));
  return write({ ...node, style: COLLECTION_STYLE.FLOW }, node.kind === 'mapping').trimEnd();
}

function write(contents: Node, flowBracketPadding = false): string {
  return present([{ contents, directives: [] }], {
    schema: DUMP_SCHEMA,
    scalarStyleRules: [chooseStyle],
    flowBracketPadding,
  });
}

function collectionNode(
  value: Collection,
  nodeOf: (item: Data, key?: string) => Node,
): Extract<Node, { items: unknown }> {
  const style = COLLECTION_STYLE.BLOCK;
  if (Array.isArray(value))
    return { kind: 'sequence', tag: '', tagged: false, style, items: value.map((item: Data) => nodeOf(item)) };
  const items = Object.entries(value).map(([key, item]) => ({ key: scalarNode(key), value: nodeOf(item, key) }));
  return { kind: 'mapping', tag: '', tagged: false, style, items };
}

function scalarNode(value: Exclude<Data, Collection>): ScalarNode {
  if (typeof value !== 'string' || NUMBER_OR_FLAG.test(value)) return settled(String(value));
  if (value.length > LONGEST_JUDGED) return settled(value, SCALAR_STYLE.DOUBLE_QUOTED);
  return { kind: 'scalar', tag: strTag.tagName, tagged: false, style: SCALAR_STYLE.PLAIN, value };
}

function settled(text: string, style: ScalarStyle = SCALAR_STYLE.PLAIN): SettledNode {
  return { kind: 'scalar', tag: strTag.tagName, tagged: false, style, value: '', text };
}

/** Picks the most readable of the styles that js-yaml found safe for the text. */
function chooseStyle(layout: ScalarLayout): void {
  const { node, isKey, flowOnly, allowedStylesMask } = layout;
  if ('text' in node) return void Object.assign(node, { value: node.text });
  const text = node.value;
  const allows = (style: ScalarStyle): boolean => (allowedStylesMask & (1 << style)) !== 0;
  // Readers of YAML 1.1 stumble over ? and : inside brackets.
  const needsQuotes = /[\t\n]|^\s|\s$/.test(text) || INVISIBLE.test(text) || (flowOnly && /[?:]/.test(text));
  if (allows(SCALAR_STYLE.PLAIN) && !needsQuotes) return;
  // Block text also spares long SQL the backslashes that its double quotes would need.
  const prefersBlock = text.includes('\n') || (text.length > 60 && /["\\]/.test(text) && /\S$/.test(text));
  const isBlock = prefersBlock && !isKey && allows(SCALAR_STYLE.LITERAL_BLOCK) && fitsBlockText(text);
  layout.style = isBlock ? SCALAR_STYLE.LITERAL_BLOCK : SCALAR_STYLE.DOUBLE_QUOTED;
}

function hasBlockText(value: Data): boolean {
  if (typeof value === 'string') return value.includes('\n') && fitsBlockText(value);
  return isCollection(value) && Object.values(value).some(hasBlockText);
}

/** Editors would lose blanks at its start, blank lines at its end, and carriage returns. */
function fitsBlockText(text: string): boolean {
  return /^\S/.test(text) && !text.endsWith('\n\n') && !INVISIBLE.test(text) && !text.includes('\r');
}
