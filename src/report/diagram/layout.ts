import dagre from '@dagrejs/dagre';
import type { DiagramLink } from './diagram.ts';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** By its top left corner. */
export interface Box extends Size {
  readonly x: number;
  readonly y: number;
}

/** The stretch of the picture that one column of tables takes. */
export interface Lane {
  readonly left: number;
  readonly right: number;
}

export interface Layout extends Size {
  readonly boxes: readonly Box[];
  /** For each link, from parent to child: the lanes of both, and those between, each with a height that is free. */
  readonly routes: readonly (readonly (Lane & { readonly y: number })[])[];
}

interface Graph {
  setGraph(options: object): void;
  setNode(id: string, size: Partial<Size>): void;
  setEdge(from: string, to: string, label: object, id: string): void;
  nodeCount(): number;
  /** By its centre, once laid out. */
  node(id: string): Box | undefined;
  edge(from: string, to: string, id: string): { readonly points: readonly Pick<Box, 'x' | 'y'>[] } | undefined;
}

/** The package's own declarations do not resolve under Node's module rules. */
const { graphlib, layout } = dagre as unknown as {
  readonly graphlib: { readonly Graph: new (options: object) => Graph };
  readonly layout: (graph: Graph) => void;
};

export const margin = 24;
const gap = 28;
const laneGap = 160;

/** Parents to the left of their children. Tables with no link to another go in rows underneath. */
export function layOut(sizes: readonly Size[], links: readonly DiagramLink[]): Layout {
  const graph = new graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: gap, edgesep: 12, ranksep: laneGap, marginx: margin, marginy: margin });
  links.forEach(({ parent, child }, index) => {
    if (parent === child) return;
    for (const table of [parent, child]) graph.setNode(`t${table}`, { ...(sizes[table] as Size) });
    graph.setEdge(`t${parent}`, `t${child}`, {}, `l${index}`);
  });
  if (graph.nodeCount() > 0) layout(graph);

  const placed = sizes.map((size, index): Box | undefined => {
    const centre = graph.node(`t${index}`);
    return centre && { ...size, x: centre.x - size.width / 2, y: centre.y - size.height / 2 };
  });
  const lanes = lanesOf(placed.filter((box) => box !== undefined));
  const routes = links.map(({ parent, child }, index) => {
    const edge = graph.edge(`t${parent}`, `t${child}`, `l${index}`);
    return (edge?.points ?? []).flatMap(({ x, y }) => {
      const lane = lanes.find(({ left, right }) => x >= left - 1 && x <= right + 1);
      return lane ? [{ ...lane, y }] : [];
    });
  });
  const boxes = shelve(
    sizes,
    placed,
    extentOf([...placed, ...routes.flat().map(({ right, y }) => ({ x: right, y, width: 0, height: 0 }))]),
  );
  const { width, height } = extentOf([...boxes, ...routes.flat().map(({ y }) => ({ x: 0, y, width: 0, height: 0 }))]);
  // A table's link to itself loops out to its right.
  return { boxes, routes, width: width + 2 * margin, height: height + margin };
}

function lanesOf(boxes: readonly Box[]): Lane[] {
  const byCentre = new Map<number, Lane>();
  for (const { x, width } of boxes) {
    const centre = Math.round(x + width / 2);
    if (x < (byCentre.get(centre)?.left ?? Infinity)) byCentre.set(centre, { left: x, right: x + width });
  }
  return [...byCentre.values()];
}

function extentOf(boxes: readonly (Box | undefined)[]): Size {
  let [width, height] = [0, 0];
  for (const box of boxes)
    if (box) [width, height] = [Math.max(width, box.x + box.width), Math.max(height, box.y + box.height)];
  return { width, height };
}

function shelve(sizes: readonly Size[], placed: readonly (Box | undefined)[], above: Size): Box[] {
  const area = sizes.reduce((sum, { width, height }) => sum + (width + gap) * (height + gap), 0);
  const limit = Math.max(above.width, Math.sqrt(area) * 1.5);
  let [x, y] = [margin, above.height + (above.height > 0 ? 2 * gap : margin)];
  let bottom = y;
  return sizes.map((size, index) => {
    const linked = placed[index];
    if (linked) return linked;
    if (x > margin && x + size.width > limit) [x, y] = [margin, bottom + gap];
    const box = { ...size, x, y };
    x += size.width + 2 * gap;
    bottom = Math.max(bottom, y + size.height);
    return box;
  });
}
