import { relative } from 'node:path';
import { nameLabel } from '../../core/schema/common.ts';
import type { ReferenceRows, Table } from '../../core/schema/table.ts';
import { TrueupError, type Position } from '../../support/errors.ts';
import { valueToText } from '../../core/values/value-text.ts';

/** A row as the spec or its file has it. */
export interface ListedRow {
  readonly cells: readonly (readonly [column: string, text: string | null])[];
  /** For messages. */
  readonly place: string;
  /** Only a row from a file has one. */
  readonly position?: Position;
}

/** The import's own hints name its options, which a spec spells otherwise or lacks. */
const hints = {
  encoding: 'Save the file as UTF-8, or name its encoding in the spec: rows: { file: NAME, encoding: windows-1252 }.',
  rowLength: 'Quote a value that holds the separator. One line names the columns, and each line after it is a row.',
};

/** An apply plans more than once, and must see the same file each time. */
const known = new WeakMap<ReferenceRows, Promise<ListedRow[]>>();

/** The rows of the file, then those written in the spec. */
export function listedRows(table: Table, rows: ReferenceRows): Promise<ListedRow[]> {
  let listed = known.get(rows);
  if (!listed) known.set(rows, (listed = read(table, rows)));
  return listed;
}

async function read(table: Table, { file, encoding, values = [] }: ReferenceRows): Promise<ListedRow[]> {
  const inline = values.map((cells, index) => ({ cells, place: `row ${index + 1} of ${nameLabel(table)}` }));
  if (file === undefined) return inline;
  const { DataModelImport } = await import('../../core/data/data-model-import.ts');
  // The server converts the values, so the import is told only the columns' names.
  const types = Object.fromEntries(table.columns.map(({ name }) => [name, undefined]));
  const nearby = relative('.', file);
  const model = await DataModelImport.load(/^(?:\.\.|-$)/.test(nearby) ? file : nearby, { types, encoding, hints });
  const fromFile = (await model.toRows()).map((row, index): ListedRow => {
    const position = model.positionOf(index);
    const cells = row.map((value, at) => [model.column(at).name, value === null ? null : valueToText(value)] as const);
    return { cells, place: `${position.file}, line ${position.line}`, position };
  });
  refuseTotals(fromFile);
  return [...fromFile, ...inline];
}

/** A spreadsheet's last line may be its sums, which would become a row of the table. */
function refuseTotals(rows: readonly ListedRow[]): void {
  const [last, others] = [rows.at(-1), rows.slice(0, -1)];
  if (!last || others.length < 2) return;
  const isSum = (text: string | null, at: number): boolean => {
    const sum = others.reduce((total, { cells }) => total + Number(cells[at]?.[1] ?? 0), 0);
    // 1, 2, 3 is more likely a count.
    return sum !== 0 && sum !== rows.length && Math.abs(sum - Number(text)) <= Math.abs(sum) * 1e-9;
  };
  const label = last.cells.find(([, text]) => text)?.[1] ?? '';
  const summed =
    /^\s*(?:(?:grand )?totals?|sum):?\s*$/i.test(label) && last.cells.find(([, text], at) => isSum(text, at));
  if (!summed) return;
  throw new TrueupError(
    'invalid-rows',
    `The last line looks like a total: its "${summed[0]}" is the sum of those above.`,
    {
      position: last.position,
      hint: 'Remove the line. If it is a row of the table, move it up.',
    },
  );
}
