import { type Data, isCollection, type Layout, LINE_WIDTH } from './write-yaml.ts';

/** Indented JSON, in which what is short and flat stays on one line. */
export function writeJson(document: Data, { oneLine }: Layout = {}): string {
  function indented(value: Data, indent: string, key = ''): string {
    if (!isCollection(value)) return JSON.stringify(value);
    if (!Object.values(value).some(isCollection)) {
      const line = onOneLine(value);
      if (indent.length + key.length + line.length < LINE_WIDTH) return line;
    }
    const inner = `${indent}  `;
    const items = Array.isArray(value)
      ? value.map((item: Data) => (oneLine?.has(key) ? onOneLine(item) : indented(item, inner)))
      : Object.entries(value).map(([name, item]) => `${JSON.stringify(name)}: ${indented(item, inner, name)}`);
    const [open, close] = Array.isArray(value) ? '[]' : '{}';
    return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
  }
  return `${indented(document, '')}\n`;
}

/** JSON escapes the line feeds in strings, so every one that is left is layout. */
function onOneLine(value: Data): string {
  return JSON.stringify(value, null, 1)
    .replace(/(?<=\[)\n *|\n *(?=\])/g, '')
    .replace(/\n */g, ' ');
}
