import { createRequire } from 'node:module';
import type * as FastXml from 'fast-xml-parser';
import { messageOf, type Position, TrueupError } from '../errors.ts';
import { LineIndex } from '../line-index.ts';
import { Entities } from './entities.ts';

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Partial<Record<string, string>>>;
  readonly children: readonly XmlElement[];
  /** Its own text and CDATA, joined and untrimmed. Comments are left out. */
  readonly text: string;
  /** Of the opening tag. */
  readonly position: Position;
}

const MAX_XML_DEPTH = 100;

/** What the parser gives: one key that names the node, and perhaps attributes and an offset. */
type RawNode = Readonly<Record<string | symbol, unknown>>;

const TEXT = '#text';
const CDATA = '#cdata';
const ATTRIBUTES = ':@';
const ATTRIBUTE_PREFIX = '@';

let library: typeof FastXml | undefined;

/** The root element. Fails with `invalid-xml` or `limit-exceeded`, and a position. */
export function parseXml(xml: string, { file = '<input>' }: { readonly file?: string } = {}): XmlElement {
  // The one-file CommonJS build loads several times faster than the modules, and only when XML is met.
  library ??= createRequire(import.meta.url)('fast-xml-parser') as typeof FastXml;
  const entities = new Entities();
  const source = entities.takeDoctype(xml.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n'));
  const lines = new LineIndex(source, file);
  const metadata = library.XMLParser.getMetaDataSymbol() as symbol;

  function contentOf(nodes: readonly RawNode[], position: Position): Pick<XmlElement, 'children' | 'text'> {
    const children: XmlElement[] = [];
    let text = '';
    for (const node of nodes) {
      if (TEXT in node) text += entities.decode(node[TEXT] as string, position);
      else if (CDATA in node) text += ((node[CDATA] as RawNode[])[0]?.[TEXT] as string | undefined) ?? '';
      else children.push(elementOf(node));
    }
    return { children, text };
  }

  function elementOf(node: RawNode): XmlElement {
    const name = Object.keys(node).find((key) => key !== ATTRIBUTES) ?? '';
    const position = lines.positionAt((node[metadata] as FastXml.XMLMetaData | undefined)?.startIndex ?? 0);
    const attributes: Record<string, string> = {};
    for (const [key, value] of Object.entries((node[ATTRIBUTES] ?? {}) as Record<string, string>)) {
      attributes[key.slice(ATTRIBUTE_PREFIX.length)] = entities.decode(value.replace(/[\t\n]/g, ' '), position);
    }
    const { children, text } = contentOf((node[name] ?? []) as RawNode[], position);
    return { name, attributes, children, text, position };
  }

  const start = { file, line: 1, column: 1 };
  const [root, second] = contentOf(parseNodes(library, source, file), start).children;
  if (root && !second) return root;
  throw malformed('there must be exactly one root element', second?.position ?? start);
}

function parseNodes(fastXml: typeof FastXml, source: string, file: string): RawNode[] {
  // The parser itself accepts tags that do not match. Blanks before the declaration are harmless, but fail the check.
  const verdict = fastXml.XMLValidator.validate(source.replace(/^(\s+)<\?xml/, '$1<?pre'));
  if (verdict !== true) {
    const { msg, line, col } = verdict.err;
    if (!msg.startsWith("Invalid '[")) throw malformed(msg.slice(0, 200), { file, line, column: col || 1 });
    throw malformed(
      'the file ends before its elements are closed',
      new LineIndex(source, file).positionAt(source.length),
    );
  }
  try {
    return new fastXml.XMLParser({
      preserveOrder: true,
      captureMetaData: true,
      ignoreAttributes: false,
      attributeNamePrefix: ATTRIBUTE_PREFIX,
      cdataPropName: CDATA,
      ignoreDeclaration: true,
      ignorePiTags: true,
      parseTagValue: false,
      processEntities: false,
      trimValues: false,
      jPath: false,
      maxNestedTags: MAX_XML_DEPTH - 1,
    }).parse(source) as RawNode[];
  } catch (error) {
    const position = { file, line: 1, column: 1 };
    if (!messageOf(error).includes('nested tags')) throw malformed(messageOf(error).slice(0, 200), position);
    throw new TrueupError('limit-exceeded', `elements nest deeper than the limit of ${MAX_XML_DEPTH}`, {
      position,
      hint: 'Check that it is the right file.',
    });
  }
}

function malformed(reason: string, position: Position): TrueupError {
  return new TrueupError('invalid-xml', `malformed XML: ${reason.replace(/\.$/, '')}`, {
    position,
    hint: 'Check that every tag is closed, and that "<" and "&" in text are written as &lt; and &amp;.',
  });
}
