import type { Diagram, DiagramColumn, DiagramLink, DiagramTable } from './diagram.ts';
import { looks, oneLine, shortType } from './look.ts';

/** An `erDiagram`. Tables go by made-up ids, since Mermaid allows few characters in its own. */
export function asMermaid({ tables, links }: Diagram): string {
  const classes = Object.entries(looks).flatMap(([status, { fill, line }]) => {
    const ids = tables.flatMap((table, index) => (table.status === status ? [`t${index}`] : []));
    return ids.length > 0
      ? [`classDef ${status} fill:${fill},stroke:${line},color:#1f2328`, `class ${ids.join(',')} ${status}`]
      : [];
  });
  const lines = [...tables.flatMap(entity), ...links.map(relationship), ...classes];
  return `erDiagram\n${lines.map((line) => `  ${line}\n`).join('')}`;
}

function entity({ label, columns, status }: DiagramTable, index: number): string[] {
  const head = `t${index}[${quoted(status ? `${label} (${status})` : label)}]`;
  return columns.length === 0 ? [head] : [`${head} {`, ...columns.map((column) => `  ${attribute(column)}`), '}'];
}

/** What a bare word cannot say goes into the note. */
function attribute({ name, type, keys, comment, status }: DiagramColumn): string {
  const base = word(/^[^(]*(?:\(\d+\))?/.exec(type)?.[0].trim() || 'any');
  const exact = [word(name) !== name && name, base !== type && shortType(type)].filter(Boolean).join(': ');
  const note = [status, exact, comment].filter(Boolean).join(', ');
  return [base, word(name), keys.join(','), note && quoted(note)].filter(Boolean).join(' ');
}

function relationship({ parent, child, optional, single, label, status }: DiagramLink): string {
  const line = `${optional ? '|o' : '||'}${status === 'dropped' ? '..' : '--'}${single ? 'o|' : 'o{'}`;
  return `t${parent} ${line} t${child} : ${quoted(status ? `${label} (${status})` : label)}`;
}

function word(text: string): string {
  const safe = text.replace(/[^\w()\u00c0-\u1fff\u3040-\ud7ff]/g, '_');
  return /^(?:[\d()]|[pfu]k\b|$)/i.test(safe) ? `_${safe}` : safe;
}

/** Mermaid reads HTML and Markdown in strings, so all that either could act on becomes an entity code. */
function quoted(text: string): string {
  const special = /[^\p{L}\p{N} _.,()]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|(?<=^\d+)[.)]|(?<=direction) /giu;
  return `"${oneLine(text).replace(special, (character) => `#${character.codePointAt(0)};`) || ' '}"`;
}
