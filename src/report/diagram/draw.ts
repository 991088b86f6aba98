import type { Schema } from '../../core/schema/schema.ts';
import type { DrawnPlan } from '../../features/drawn-schemas.ts';
import { toDiagram } from './diagram.ts';
import { asDot } from './dot.ts';
import { asMermaid } from './mermaid.ts';
import { planDiagram } from './plan-diagram.ts';

export const diagramFormats = ['mermaid', 'dot', 'svg'] as const;

export type DiagramFormat = (typeof diagramFormats)[number];

export async function draw(subject: Schema | DrawnPlan, format: DiagramFormat): Promise<string> {
  const diagram = 'plan' in subject ? planDiagram(subject.from, subject.to, subject.plan) : toDiagram(subject);
  if (format === 'svg') return (await import('./svg.ts')).asSvg(diagram);
  return format === 'dot' ? asDot(diagram) : asMermaid(diagram);
}
