import type { Session } from '../../core/connection/session.ts';
import type { Hidden, Unmanaged } from '../../core/schema/catalog.ts';
import type { Sequence, View } from '../../core/schema/objects.ts';
import { emptySchema } from '../../core/schema/schema.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import type { Table } from '../../core/schema/table.ts';
import { runUnits, textOf, type Outcome } from './execution/batch.ts';
import { capabilitiesOf } from './capabilities.ts';
import { withExactValues } from './catalog/exact-values.ts';
import { listObjects, type Listed, type Listing } from './catalog/listing.ts';
import { hiddenKinds } from './catalog/privileges.ts';
import { readProgram, readSequence, readView, isDualityView } from './catalog/objects.ts';
import { TableReader, type Unknown } from './catalog/tables.ts';
import type { MysqlCatalog } from './model/details.ts';
import { withSettings } from './execution/settings.ts';
import { quoted } from './syntax.ts';
import { withStoredStrings } from './catalog/exact-strings.ts';

const shownIn = new Map(
  Object.entries({
    TABLE: 'Create Table',
    SEQUENCE: 'Create Table',
    VIEW: 'Create View',
    FUNCTION: 'Create Function',
    PROCEDURE: 'Create Procedure',
    TRIGGER: 'SQL Original Statement',
    EVENT: 'Create Event',
  }),
);

/** The privilege that shows a definition, where that is not SELECT. A routine's definer needs none. */
const readWith = new Map(
  Object.entries({ VIEW: 'SHOW VIEW', TRIGGER: 'TRIGGER', FUNCTION: 'SELECT ON *.*', PROCEDURE: 'SELECT ON *.*' }),
);

/**
 * Lists the objects from the information schema, then has the server print them all in one batch. That opens each
 * table once, where every table of the information schema would open them all again, and it hides no attribute.
 */
export function readCatalog(session: Session): Promise<MysqlCatalog> {
  return withSettings(session, async () => {
    const listing = await listObjects(session);
    const { database, objects, queries, grants, ...details } = listing;
    const found = new Findings(listing, session);
    const known = objects.filter(({ kind }) => shownIn.has(kind));
    const statements = known.map(({ kind, name }) => `SHOW CREATE ${kind} ${quoted(name)}`);
    const outcomes = await runUnits(session, statements);
    known.forEach((object, index) => found.add(object, outcomes[index] ?? { rows: [] }));
    for (const object of objects) if (!shownIn.has(object.kind)) found.leave(object);
    const tables = await withExactValues(session, await withStoredStrings(session, found.tables), (table, { name }) =>
      found.note(table.name, {
        kind: 'column',
        name,
        text: 'a ? that may stand for a character the server cannot print',
      }),
    );
    const { views, sequences, sqlObjects, unmanaged, opaque } = found;
    const standpoint = {
      database,
      tables: tables.map(({ name }) => name),
      ignoresCase: details.nameCase !== 0,
      capabilities: capabilitiesOf(session.server),
    };
    const hidden = [...found.hidden, ...(grants ? hiddenKinds(grants, standpoint) : [])];
    return {
      server: session.server,
      database,
      schema: { ...emptySchema, tables, views, sequences, sqlObjects },
      dependencies: [],
      unmanaged,
      ...(hidden.length > 0 && { hidden }),
      sizes: objects.filter(({ kind }) => kind === 'TABLE').map(({ name, rows, bytes }) => ({ name, rows, bytes })),
      details: { ...details, opaque },
    };
  });
}

class Findings {
  readonly tables: Table[] = [];
  readonly views: View[] = [];
  readonly sequences: Sequence[] = [];
  readonly sqlObjects: SqlObject[] = [];
  readonly unmanaged: Unmanaged[] = [];
  readonly hidden: Hidden[] = [];
  readonly opaque: [string, string][] = [];
  readonly #listing: Listing;
  readonly #reader: TableReader;

  constructor(listing: Listing, { server }: Session) {
    const { database, defaultCollations } = listing;
    this.#listing = listing;
    this.#reader = new TableReader({ database, defaultCollations, capabilities: capabilitiesOf(server) });
  }

  add(object: Listed, { rows: [row] = [], error }: Outcome): void {
    // It was dropped after it was listed.
    if (error?.code === 'unknown-object') return;
    const { kind, name } = object;
    const text = textOf(row?.[shownIn.get(kind) ?? '']);
    if (!text && (!error || error.code === 'permission-denied')) {
      const privilege = readWith.get(kind) ?? 'SELECT';
      this.hidden.push({ kind: kind.toLowerCase(), name, table: object.table, privilege });
    }
    if (!text) this.leave(object, error?.message ?? 'this account may not read its definition');
    else if (kind === 'VIEW' && isDualityView(text)) this.leave(object, 'it is a JSON duality view');
    else if (kind === 'VIEW')
      this.views.push(readView(name, text, this.#listing.database, this.#listing.queries.get(name)));
    else if (kind === 'SEQUENCE') this.sequences.push(readSequence(name, text));
    else if (kind === 'TABLE') {
      const { table, unknown } = this.#reader.read(name, text);
      this.tables.push(table);
      for (const each of unknown) this.note(name, each);
    } else {
      const program = readProgram(name, text, textOf(row?.sql_mode), object.table);
      if (program) this.sqlObjects.push(program);
      else this.leave(object, 'its definition is not understood');
    }
  }

  leave({ kind, name }: Listed, reason?: string): void {
    this.unmanaged.push({ kind: kind.toLowerCase(), label: name, owner: { name }, ...(reason && { reason }) });
  }

  note(table: string, { kind, name, text }: Unknown): void {
    this.unmanaged.push({
      kind: `${kind} attribute`,
      label: name === undefined ? table : `${table}.${name}`,
      owner: { name: table },
      reason: text,
    });
    this.opaque.push([[kind, table, name ?? ''].join('\0'), text]);
  }
}
