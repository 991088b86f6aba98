/** An element to write. It has `children` or `text`, not both. Attributes that are undefined are left out. */
export interface XmlContent {
  readonly name: string;
  readonly attributes?: Readonly<Record<string, string | undefined>>;
  readonly children?: Iterable<XmlContent>;
  readonly text?: string;
}

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

const NAMED: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

// XML 1.0 cannot spell most control characters or half a surrogate pair. They get references, which `parseXml` reads.
const UNSAFE_IN_TEXT = /[&<>\p{Cs}\ufffe\uffff]|[^\P{Cc}\t\n]/gu;
const UNSAFE_IN_ATTRIBUTE = /[&<>"\p{Cc}\p{Cs}\ufffe\uffff]/gu;

function reference(character: string): string {
  return NAMED[character] ?? `&#${character.charCodeAt(0)};`;
}

export function escapeXml(text: string): string {
  return text.replace(UNSAFE_IN_TEXT, reference);
}

/** For use between double quotes. */
export function escapeXmlAttribute(text: string): string {
  return text.replace(UNSAFE_IN_ATTRIBUTE, reference);
}

/** Each attribute with a blank before it. Those that are undefined are left out. */
export function xmlAttributes(values: Readonly<Record<string, string | undefined>>): string {
  return Object.entries(values)
    .map(([key, value]) => (value === undefined ? '' : ` ${key}="${escapeXmlAttribute(value)}"`))
    .join('');
}

/** A whole document, indented. Text is written exactly as it is. */
export function writeXml(root: XmlContent): string {
  return XML_DECLARATION + writeElement(root, '');
}

function writeElement({ name, attributes = {}, children = [], text }: XmlContent, indent: string): string {
  const start = `${indent}<${name}${xmlAttributes(attributes)}`;
  const inner = Array.from(children, (child) => writeElement(child, `${indent}  `)).join('');
  if (inner) return `${start}>\n${inner}${indent}</${name}>\n`;
  return text ? `${start}>${escapeXml(text)}</${name}>\n` : `${start}/>\n`;
}
