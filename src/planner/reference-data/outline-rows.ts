import type { Hazard } from '../hazard.ts';
import type { AttributeChange, PlannedChange } from '../plan.ts';
import { indexBy } from '../../support/collections.ts';
import { counted } from '../../support/words.ts';
import type { Literals } from './reference-table.ts';
import { mayDelete, type RowChanges } from './row-changes.ts';

/** Of each action, in a table that is there already. The plan's SQL has them all. */
const mostShown = 20;

export function hazardsOf(changes: RowChanges): Hazard[] {
  if (!mayDelete(changes)) return [];
  const rows = changes.blind ? 'any rows' : counted(changes.deletes.length, 'row');
  return [
    { kind: 'data-loss', object: changes.reference.label, reason: `deletes ${rows} that the spec does not list` },
  ];
}

/** Lists the rows among the parts of their tables. */
export function withRows(outline: readonly PlannedChange[], all: readonly RowChanges[]): PlannedChange[] {
  const pending = indexBy(all, ({ reference }) => reference.label);
  const extend = (table: PlannedChange): PlannedChange => {
    const changes = /\btable$/.test(table.kind) && table.action !== 'drop' ? pending.get(table.name) : undefined;
    if (!changes) return table;
    pending.delete(table.name);
    const parts = rowParts(changes, table.action === 'create' ? Infinity : mostShown);
    return { ...table, parts: [...table.parts, ...parts], hazards: [...table.hazards, ...hazardsOf(changes)] };
  };
  const extended = outline.map(extend);
  return [...extended, ...[...pending.keys()].map((name) => extend(change('alter', 'table', name)))];
}

function rowParts({ reference, inserts, updates, deletes, blind }: RowChanges, most: number): PlannedChange[] {
  const { label } = reference;
  if (blind) return [change('alter', 'rows', `${label}.(${inserts.length} listed, compared once the key has changed)`)];
  const row = (action: PlannedChange['action'], values: Literals, attributes: AttributeChange[] = []): PlannedChange =>
    change(action, 'row', `${label}.${reference.describe(values)}`, attributes);
  return [
    inserts.map((values) =>
      row(
        'create',
        values,
        [...values].map(([name, to]) => ({ name, to })),
      ),
    ),
    updates.map(({ values, changed }) =>
      row(
        'alter',
        values,
        [...changed].map(([name, from]) => ({ name, from, to: values.get(name) })),
      ),
    ),
    deletes.map((values) => row('drop', values)),
  ].flatMap((parts) => {
    const next = parts[most];
    return next
      ? [...parts.slice(0, most), change(next.action, 'rows', `${label}.(${parts.length - most} more)`)]
      : parts;
  });
}

function change(
  action: PlannedChange['action'],
  kind: string,
  name: string,
  attributes: AttributeChange[] = [],
): PlannedChange {
  return { action, kind, name, attributes, causes: [], hazards: [], parts: [] };
}
