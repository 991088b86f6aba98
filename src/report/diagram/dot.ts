import { escapeXmlAttribute } from '../../support/xml.ts';
import type { Diagram, DiagramColumn, DiagramLink, DiagramTable } from './diagram.ts';
import { lookOf, oneLine, shortType } from './look.ts';

/** For Graphviz. Parents stand to the left of their children. */
export function asDot({ tables, links }: Diagram): string {
  const lines = [
    'graph [rankdir=LR, ranksep=0.8]',
    'node [shape=plain, fontname="Helvetica", fontsize=11]',
    'edge [dir=both]',
    ...tables.map(node),
    ...links.map(edge),
  ];
  return `digraph schema {\n${lines.map((line) => `  ${line};\n`).join('')}}\n`;
}

function node({ label, columns, status, outside }: DiagramTable, index: number): string {
  const { line, fill, sign } = lookOf(status);
  const frame = `border="1" cellborder="0" cellspacing="0" cellpadding="3" color="${line}"${outside ? ' style="dashed"' : ''}`;
  const head = `<tr><td colspan="3" bgcolor="${fill}"><b>${sign}${text(label)}</b></td></tr>`;
  return `t${index} [label=<<table ${frame}>${[head, ...columns.map(row)].map((each) => `\n    ${each}`).join('')}\n  </table>>]`;
}

/** An edge enters a row at its first cell, and leaves at its last. */
function row({ name, type, keys, status }: DiagramColumn, index: number): string {
  const { fill, sign } = lookOf(status);
  const cell = (content: string, port = ''): string =>
    `<td align="left"${port && ` port="${port}${index}"`}${status ? ` bgcolor="${fill}"` : ''}>${content}</td>`;
  return `<tr>${cell(sign + text(name), 'in')}${cell(text(shortType(type)))}${cell(keys.join(' '), 'out')}</tr>`;
}

function edge({ parent, parentColumn, child, childColumn, single, status }: DiagramLink): string {
  const from = `t${parent}${parentColumn < 0 ? '' : `:out${parentColumn}`}`;
  const to = `t${child}${childColumn < 0 ? '' : `:${parent === child ? 'out' : 'in'}${childColumn}`}`;
  const ends = `arrowtail=tee, arrowhead=${single ? 'tee' : 'crow'}`;
  return `${from} -> ${to} [${ends}, color="${lookOf(status).line}"${status === 'dropped' ? ', style=dashed' : ''}]`;
}

/** Graphviz expands `\N` and the like even in an HTML label, and refuses an empty `<b>`. */
function text(given: string): string {
  return escapeXmlAttribute(oneLine(given)).replaceAll('\\', '\\\\') || ' ';
}
