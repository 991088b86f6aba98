import stringWidth from 'string-width';
import { escapeXml } from '../../support/xml.ts';
import type { DiagramColumn, DiagramTable } from './diagram.ts';
import type { Box, Size } from './layout.ts';
import { lookOf, oneLine, shortType } from './look.ts';

/** The widest advance of the usual monospaced fonts at 12px, so text fits with no font to measure. */
const characterWidth = 7.3;
const headHeight = 28;
const rowHeight = 19;
const padding = 10;

export function tableSize(table: DiagramTable): Size {
  const { keys, name, type } = widthsOf(table);
  const characters = Math.max(stringWidth(titleOf(table)), keys + name + type);
  const rows = table.columns.length;
  return {
    width: Math.ceil(characters * characterWidth) + 2 * padding,
    height: headHeight + rows * rowHeight + (rows > 0 ? 6 : 0),
  };
}

/** The height at which a link meets a column, or the title for -1. */
export function rowMiddle({ y }: Box, column: number): number {
  return column < 0 ? y + headHeight / 2 : y + headHeight + 3 + (column + 0.5) * rowHeight;
}

export function drawTable(table: DiagramTable, box: Box): string {
  const { line, fill } = lookOf(table.status);
  const { width, height } = box;
  const nameAt = padding + widthsOf(table).keys * characterWidth;
  return [
    `<g transform="translate(${box.x} ${box.y})">${tooltip(table.comment)}`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    `<rect width="${width}" height="${headHeight}" fill="${table.outside ? '#fff' : fill}"/>`,
    `<text x="${padding}" y="18" font-weight="bold">${escapeXml(titleOf(table))}</text>`,
    ...table.columns.map((column, index) => drawColumn(column, rowMiddle({ ...box, y: 0 }, index), nameAt, width)),
    `<rect width="${width}" height="${height}" rx="2" fill="none" stroke="${line}"${table.status ? ' stroke-width="2"' : ''}${table.outside ? ' stroke-dasharray="4 3"' : ''}/>`,
    '</g>',
  ].join('\n');
}

function drawColumn(column: DiagramColumn, middle: number, nameAt: number, width: number): string {
  const { status, keys, comment } = column;
  const y = middle + 4;
  const band =
    status &&
    `<rect y="${middle - rowHeight / 2}" width="${width}" height="${rowHeight}" fill="${lookOf(status).fill}"/>`;
  return [
    `<g>${tooltip(comment)}`,
    band,
    keys.length > 0 && `<text x="${padding}" y="${y}" font-size="10" fill="#0550ae">${keys.join(' ')}</text>`,
    `<text x="${nameAt.toFixed(1)}" y="${y}"${status === 'dropped' ? ' text-decoration="line-through"' : ''}>${escapeXml(nameOf(column))}</text>`,
    `<text x="${width - padding}" y="${y}" text-anchor="end" fill="#57606a">${escapeXml(typeOf(column))}</text>`,
    '</g>',
  ]
    .filter(Boolean)
    .join('');
}

/** In characters, with the blanks that part them. */
function widthsOf({ columns }: DiagramTable): { keys: number; name: number; type: number } {
  const widest = (textOf: (column: DiagramColumn) => string): number =>
    columns.reduce((most, column) => Math.max(most, stringWidth(textOf(column))), 0);
  return {
    keys: widest(({ keys }) => keys.map((key) => `${key} `).join('')),
    name: widest(nameOf) + 2,
    type: widest(typeOf),
  };
}

function titleOf({ label, status }: DiagramTable): string {
  return lookOf(status).sign + oneLine(label);
}

function nameOf({ name, status }: DiagramColumn): string {
  return lookOf(status).sign + oneLine(name);
}

function typeOf({ type, notNull }: DiagramColumn): string {
  return shortType(type) + (notNull ? '' : '?');
}

function tooltip(comment: string | undefined): string {
  return comment ? `<title>${escapeXml(oneLine(comment, 1000))}</title>` : '';
}
