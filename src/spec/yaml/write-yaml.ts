import { blockText, fitsBlockText, isPlain, quoted, yamlScalar } from './scalars.ts';

export type Data = string | number | boolean | null | readonly Data[] | { readonly [key: string]: Data };

export interface Layout {
  /** Keys of the lists whose items stay on one line each, however long. */
  readonly oneLine?: ReadonlySet<string>;
}

const WIDTH = 120;

/** YAML as a person would lay it out: what is short goes on one line, and text of several lines is block text. */
export function writeYaml(document: Readonly<Record<string, Data>>, { oneLine }: Layout = {}): string {
  const lines: string[] = [];

  /** `lead` starts the first line, and may end in a list item's dash. */
  function mapping(value: Readonly<Record<string, Data>>, lead: string, indent: string): void {
    for (const [key, item] of Object.entries(value)) {
      const start = `${lead}${yamlScalar(key)}:`;
      lead = indent;
      const inline = isCollection(item) ? inlineEntry(item, WIDTH - start.length - 1) : scalar(item, `${indent}  `);
      lines.push(inline === undefined ? start : `${start} ${inline}`);
      if (inline !== undefined || !isCollection(item)) continue;
      if (isList(item)) list(item, `${indent}  `, oneLine?.has(key) ? Infinity : indent === '' ? 0 : WIDTH);
      else mapping(item, `${indent}  `, `${indent}  `);
    }
  }

  function list(items: readonly Data[], indent: string, width: number): void {
    for (const item of items) {
      if (!isCollection(item)) lines.push(`${indent}- ${scalar(item, `${indent}  `)}`);
      else if (isList(item)) lines.push(`${indent}- ${flow(item)}`);
      else {
        const inline = flowWithin(item, width - indent.length - 2);
        if (inline === undefined) mapping(item, `${indent}- `, `${indent}  `);
        else lines.push(`${indent}- ${inline}`);
      }
    }
  }

  mapping(document, '', '');
  return `${lines.join('\n')}\n`;
}

/** JSON with the same items on one line each. */
export function writeJson(document: Data, { oneLine }: Layout = {}): string {
  function block(value: Data, indent: string, key = ''): string {
    if (!isCollection(value) || !Object.values(value).some(isCollection)) {
      const line = jsonLine(value);
      if (!isCollection(value) || line.length + indent.length + key.length < WIDTH) return line;
    }
    const inner = `${indent}  `;
    const items = isList(value)
      ? value.map((item) => (oneLine?.has(key) ? jsonLine(item) : block(item, inner)))
      : Object.entries(value).map(([name, item]) => `${quoted(name)}: ${block(item, inner, name)}`);
    const [open, close] = isList(value) ? '[]' : '{}';
    return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
  }
  return `${block(document, '')}\n`;
}

type Collection = Exclude<Data, string | number | boolean | null>;

function isCollection(value: Data): value is Collection {
  return typeof value === 'object' && value !== null;
}

function isList(value: Data): value is readonly Data[] {
  return Array.isArray(value);
}

/** A list of mappings is easier to read and to compare with one item a line. */
function inlineEntry(value: Collection, room: number): string | undefined {
  return isList(value) && value.length > 0 && value.every(isCollection) ? undefined : flowWithin(value, room);
}

function flowWithin(value: Collection, room: number): string | undefined {
  if (Object.keys(value).length === 0) return flow(value);
  if (room <= 0 || hasLines(value)) return undefined;
  const line = flow(value);
  return line.length <= room ? line : undefined;
}

function hasLines(value: Data): boolean {
  if (typeof value === 'string') return value.includes('\n') && fitsBlockText(value);
  return isCollection(value) && Object.values(value).some(hasLines);
}

function scalar(value: Exclude<Data, Collection>, indent: string): string {
  if (typeof value !== 'string' || isPlain(value, 'block')) return String(value);
  // Block text also spares long SQL the backslashes that its double quotes would need.
  const better = value.includes('\n') || (value.length > 60 && /["\\]/.test(value) && !/\s$/.test(value));
  return better && fitsBlockText(value) ? blockText(value, indent) : quoted(value);
}

function lineWriter(text: (value: string) => string): (value: Data) => string {
  return function line(value): string {
    if (typeof value === 'string') return text(value);
    if (!isCollection(value)) return String(value);
    if (isList(value)) return `[${value.map(line).join(', ')}]`;
    const entries = Object.entries(value).map(([key, item]) => `${text(key)}: ${line(item)}`);
    return entries.length === 0 ? '{}' : `{ ${entries.join(', ')} }`;
  };
}

const flow = lineWriter((text) => yamlScalar(text, 'flow'));
const jsonLine = lineWriter(quoted);
