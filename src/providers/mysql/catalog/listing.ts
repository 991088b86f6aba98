import type { Session } from '../../../core/connection/session.ts';
import { compareText } from '../../../support/collections.ts';
import { TrueupError } from '../../../support/errors.ts';
import { runUnits, textOf, type Row } from '../execution/batch.ts';
import { canonicalEncoding, type DefaultCollations } from '../model/collations.ts';
import { probePrefix, type Details } from '../model/details.ts';
import { ownMode } from '../execution/settings.ts';

/** One object that the information schema names. */
export interface Listed {
  /** In upper case, as SHOW CREATE takes it. */
  readonly kind: string;
  readonly name: string;
  /** A trigger's. */
  readonly table?: string;
  readonly rows?: number;
  readonly bytes?: number;
}

export interface Listing extends Omit<Details, 'opaque'> {
  readonly database: string;
  readonly objects: readonly Listed[];
  /** The lines of SHOW GRANTS. Undefined on a server that checks no privileges. */
  readonly grants: readonly string[] | undefined;
  /** By the view's name. */
  readonly queries: ReadonlyMap<string, string>;
}

const charsetQuery =
  'SELECT character_set_name AS name, default_collate_name AS collation_name FROM information_schema.character_sets';

export const storedQueries =
  'SELECT table_name AS name, view_definition AS stored_query FROM information_schema.views WHERE table_schema = DATABASE()';

const queries = [
  `SELECT DATABASE() AS name, CURRENT_USER() AS account, @@lower_case_table_names AS name_case,
     CONCAT(@@read_only) NOT IN ('0', 'OFF') AS read_only`,
  'SELECT default_collation_name AS name FROM information_schema.schemata WHERE schema_name = DATABASE()',
  charsetQuery,
  storedQueries,
  `SELECT table_name AS name, table_type AS kind, table_rows AS row_count, data_length + index_length AS bytes
     FROM information_schema.tables WHERE table_schema = DATABASE()`,
  'SELECT routine_name AS name, routine_type AS kind FROM information_schema.routines WHERE routine_schema = DATABASE()',
  `SELECT trigger_name AS name, 'TRIGGER' AS kind, event_object_table AS owner, action_timing AS timing,
     event_manipulation AS firing, action_order AS place
     FROM information_schema.triggers WHERE event_object_schema = DATABASE()`,
  `SELECT event_name AS name, 'EVENT' AS kind, ABS(TIMESTAMPDIFF(SECOND, starts, created)) < 2
     OR ABS(TIMESTAMPDIFF(SECOND, starts, last_altered)) < 2 AS from_creation
     FROM information_schema.events WHERE event_schema = DATABASE()`,
];

const tableKinds = new Set(['BASE TABLE', 'SYSTEM VERSIONED']);

export async function listObjects(session: Session): Promise<Listing> {
  const outcomes = await runUnits(session, [...queries, 'SHOW GRANTS']);
  const grants = outcomes.pop()?.rows?.map((row) => textOf(Object.values(row)[0]));
  const [
    [facts = {}] = [],
    [schema] = [],
    charsets = [],
    views = [],
    tables = [],
    routines = [],
    triggers = [],
    events = [],
  ] = outcomes.map(({ rows, error }, index) => {
    // With the event scheduler disabled, MySQL and MariaDB refuse to list events.
    if (error && !(index === queries.length - 1 && error.nativeCode === '1577')) throw error;
    return rows;
  });
  if (!schema) {
    throw new TrueupError('missing-database', 'The connection names no database.', {
      hint: 'End the URL with the name of one, as in mysql://user@host/shop.',
    });
  }
  const byName = (a: Row, b: Row): number => compareText(textOf(a.name), textOf(b.name));
  const slot = (row: Row): string => [row.owner, row.timing, row.firing].map(textOf).join('\0');
  const objects = [
    ...tables.filter((row) => row.kind !== 'TEMPORARY').sort(byName),
    ...routines.sort(byName),
    ...triggers.sort((a, b) => compareText(slot(a), slot(b)) || Number(a.place) - Number(b.place)),
    ...events.sort(byName),
  ].filter((row) => !textOf(row.name).startsWith(probePrefix));
  return {
    database: textOf(facts.name),
    collation: encoding(schema.name),
    defaultCollations: defaultCollations(charsets),
    account: textOf(facts.account),
    sqlMode: ownMode(session) ?? '',
    nameCase: Number(facts.name_case),
    readOnly: Boolean(facts.read_only),
    startedAtCreation: events.filter((row) => row.from_creation).map((row) => textOf(row.name)),
    objects: objects.map(listed),
    grants,
    queries: new Map(views.map((row) => [textOf(row.name), textOf(row.stored_query)])),
  };
}

export async function readDefaultCollations(session: Session): Promise<DefaultCollations> {
  return defaultCollations(await session.query(charsetQuery));
}

function defaultCollations(rows: readonly Row[]): DefaultCollations {
  return Object.fromEntries(rows.map((row) => [encoding(row.name), encoding(row.collation_name)]));
}

function encoding(value: unknown): string {
  return canonicalEncoding(textOf(value));
}

function listed(row: Row): Listed {
  const kind = textOf(row.kind);
  return {
    kind: tableKinds.has(kind) ? 'TABLE' : kind,
    name: textOf(row.name),
    table: textOf(row.owner) || undefined,
    rows: Number(row.row_count ?? 0),
    bytes: Number(row.bytes ?? 0),
  };
}
