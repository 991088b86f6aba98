import { nameKey } from '../../core/schema/common.ts';
import { identify, identifyPart, labelOf, type Identity } from '../../core/schema/identity.ts';
import { hazard, type Hazard } from '../hazard.ts';
import type { AttributeChange, PlannedChange } from '../plan.ts';
import { indexBy } from '../../support/collections.ts';
import { HIDDEN } from '../../support/passwords.ts';
import { counted } from '../../support/words.ts';
import type { Literals } from './reference-table.ts';
import { mayDelete, type RowChanges } from './row-changes.ts';

/** Of each action, in a table that is there already. The plan's SQL has them all. */
const mostShown = 20;

export function hazardsOf(changes: RowChanges): Hazard[] {
  if (!mayDelete(changes)) return [];
  const rows = changes.upserts ? 'any rows' : counted(changes.deletes.length, 'row');
  return [
    hazard('data-loss', identify('table', changes.reference.table), `deletes ${rows} that the spec does not list`),
  ];
}

/** Lists the rows among the parts of their tables. What the spec lists is always shown, but what is stored may not be. */
export function withRows(
  outline: readonly PlannedChange[],
  all: readonly RowChanges[],
  showsStored = true,
): PlannedChange[] {
  const pending = indexBy(all, ({ reference }) => nameKey(reference.table));
  const extend = (table: PlannedChange): PlannedChange => {
    const changes =
      table.identity.kind === 'table' && table.action !== 'drop' ? pending.get(nameKey(table.identity)) : undefined;
    if (!changes) return table;
    pending.delete(nameKey(table.identity));
    const parts = rowParts(changes, table.action === 'create' ? Infinity : mostShown, showsStored);
    return { ...table, parts: [...table.parts, ...parts], hazards: [...table.hazards, ...hazardsOf(changes)] };
  };
  const extended = outline.map(extend);
  return [
    ...extended,
    ...[...pending.values()].map(({ reference }) => extend(change('alter', identify('table', reference.table)))),
  ];
}

function rowParts(changes: RowChanges, most: number, showsStored: boolean): PlannedChange[] {
  const { reference, inserts, updates, deletes, upserts } = changes;
  const several = (action: PlannedChange['action'], text: string): PlannedChange =>
    change(action, identifyPart('rows', reference.table, `(${text})`));
  if (upserts) return [several('alter', `${inserts.length} listed, compared once the key has changed`)];
  const row = (action: PlannedChange['action'], values: Literals, attributes: AttributeChange[] = []): PlannedChange =>
    change(action, identifyPart('row', reference.table, reference.describe(values)), attributes);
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
        [...changed].map(([name, from]) => ({ name, from: showsStored ? from : from && HIDDEN, to: values.get(name) })),
      ),
    ),
    showsStored || deletes.length === 0
      ? deletes.map((values) => row('drop', values))
      : [several('drop', `${deletes.length} not listed`)],
  ].flatMap((parts) => {
    const next = parts[most];
    return next ? [...parts.slice(0, most), several(next.action, `${parts.length - most} more`)] : parts;
  });
}

function change(
  action: PlannedChange['action'],
  identity: Identity,
  attributes: AttributeChange[] = [],
): PlannedChange {
  return {
    action,
    kind: identity.kind,
    name: labelOf(identity),
    identity,
    attributes,
    causes: [],
    hazards: [],
    parts: [],
  };
}
