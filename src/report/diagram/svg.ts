import { TrueupError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
import type { Diagram, DiagramLink } from './diagram.ts';
import { layOut, margin, type Box, type Layout } from './layout.ts';
import { lookOf, looks } from './look.ts';
import { drawTable, rowMiddle, tableSize } from './svg-table.ts';

/** Laying out takes much more than linear time, and nobody can read a larger picture. */
const mostTables = 300;
const mostLinks = 600;
const font = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
/** The straight end of a link, which holds its marks. */
const stub = 20;

/** Where a link meets a table, and whether it leaves to the right (1) or the left (-1). */
interface Port {
  readonly x: number;
  readonly y: number;
  readonly side: number;
}

/** A picture that needs no script, style sheet or font file. */
export function asSvg({ tables, links }: Diagram): string {
  if (tables.length > mostTables || links.length > mostLinks) {
    const found = `${counted(tables.length, 'table')} and ${counted(links.length, 'foreign key')}`;
    throw new TrueupError(
      'limit-exceeded',
      `An SVG holds up to ${mostTables} tables and ${mostLinks} foreign keys, and this would have ${found}.`,
      {
        hint: 'Draw a part with --include or --schema, or use --format dot.',
      },
    );
  }
  const { boxes, routes, ...size } = layOut(tables.map(tableSize), links);
  const isPlan = tables.some(({ status }) => status);
  const width = Math.ceil(Math.max(size.width, isPlan ? 360 : 0));
  const height = Math.ceil(size.height) + (isPlan ? 30 : 0);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${font}" font-size="12" fill="#1f2328">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...links.map((link, index) => drawLink(link, boxes, routes[index] ?? [])),
    ...tables.map((table, index) => drawTable(table, boxes[index] as Box)),
    ...(isPlan ? legend(height - 34) : []),
    '</svg>\n',
  ].join('\n');
}

function drawLink(link: DiagramLink, boxes: readonly Box[], route: Layout['routes'][number]): string {
  const [parent, child] = [boxes[link.parent], boxes[link.child]] as [Box, Box];
  const side = child.x >= parent.x ? 1 : -1;
  const from = portOf(parent, link.parentColumn, side);
  const to = portOf(child, link.childColumn, parent === child ? 1 : -side);
  const course = parent === child ? loop(from, to) : across(from, to, route);
  const { line } = lookOf(link.status);
  return (
    `<g fill="none" stroke="${line}" stroke-width="${link.status ? 1.8 : 1.2}">` +
    `<path d="M${from.x} ${from.y}${course}"${link.status === 'dropped' ? ' stroke-dasharray="5 3"' : ''}/>` +
    `<path d="${bar(from)}${link.single ? bar(to) : crowsFoot(to)}"/></g>`
  );
}

function portOf(box: Box, column: number, side: number): Port {
  return { x: side > 0 ? box.x + box.width : box.x, y: rowMiddle(box, column), side };
}

/** Straight through each lane and curved only between lanes, so that it passes behind no table. */
function across(from: Port, to: Port, route: Layout['routes'][number]): string {
  const { side } = from;
  let course = '';
  let [x, y] = [from.x, from.y];
  route.forEach((lane, index) => {
    const [near, far] = side > 0 ? [lane.left, lane.right] : [lane.right, lane.left];
    const isLast = index === route.length - 1;
    if (index > 0) {
      const [endX, endY] = [near - stub * side, isLast ? to.y : lane.y];
      const middle = (x + endX) / 2;
      course += `C${middle} ${y} ${middle} ${endY} ${endX} ${endY}`;
      y = endY;
    }
    x = isLast ? to.x : far + stub * side;
    course += `H${x}`;
  });
  return course;
}

function loop(from: Port, to: Port): string {
  const [start, out] = [from.x + stub, from.x + stub + 16];
  return `H${start}C${out} ${from.y} ${out} ${to.y} ${start} ${to.y}H${to.x}`;
}

function bar({ x, y, side }: Port): string {
  return `M${x + 7 * side} ${y - 5}v10`;
}

function crowsFoot({ x, y, side }: Port): string {
  return `M${x} ${y - 5}L${x + 10 * side} ${y}L${x} ${y + 5}`;
}

function legend(y: number): string[] {
  return Object.entries(looks).map(([status, { line, fill, sign }], index) => {
    const x = margin + index * 110;
    return `<rect x="${x}" y="${y}" width="90" height="20" fill="${fill}" stroke="${line}"/><text x="${x + 8}" y="${y + 14}">${sign}${status}</text>`;
  });
}
