import type { Diagram } from './diagram.ts';
import { asDot } from './dot.ts';
import { asMermaid } from './mermaid.ts';

export const diagramFormats = ['mermaid', 'dot', 'svg'] as const;

export type DiagramFormat = (typeof diagramFormats)[number];

export async function draw(diagram: Diagram, format: DiagramFormat): Promise<string> {
  if (format === 'svg') return (await import('./svg.ts')).asSvg(diagram);
  return format === 'dot' ? asDot(diagram) : asMermaid(diagram);
}
