import { memoized } from '../../support/collections.ts';
import { versionAtLeast, type ServerInfo } from '../../support/engines.ts';

type Version = readonly [major: number, minor?: number, patch?: number];

const always: Version = [0];

/** The first release of each flavour that has the capability. A flavour that is not named never has it. */
const since = {
  checks: { mysql: [8, 0, 16], mariadb: [10, 2] },
  /** A check written on a column stays there, and has no name. */
  columnChecks: { mariadb: always },
  unenforcedChecks: { mysql: [8, 0, 16] },
  /** Checks are named `table_chk_1`, uniquely in the database, and are dropped with DROP CHECK. */
  checksNamedByTable: { mysql: always },
  /** Each string in a table's expressions is printed with the character set of the client that sent it. */
  printsIntroducers: { mysql: [8] },
  expressionDefaults: { mysql: [8, 0, 13], mariadb: [10, 2] },
  /** TEXT, BLOB and JSON take a literal default without parentheses. */
  bareBlobDefaults: { mariadb: always },
  /** A bare CURRENT_TIMESTAMP is a default for a column of any precision. */
  fitsClockDefaults: { mariadb: always },
  /** With the binary log on, no column can be added whose default a replica might compute differently. */
  refusesVolatileDefaults: { mysql: [8] },
  descendingIndexes: { mysql: [8], mariadb: [10, 8] },
  expressionIndexes: { mysql: [8, 0, 13] },
  invisibleColumns: { mysql: [8, 0, 23], mariadb: [10, 3] },
  invisibleIndexes: { mysql: [8] },
  /** MariaDB's word for an invisible index. */
  ignoredIndexes: { mariadb: [10, 6] },
  notNullGeneratedColumns: { mysql: always },
  spatialReferences: { mysql: [8] },
  /** JSON stands for LONGTEXT in utf8mb4_bin with a check. */
  jsonIsText: { mariadb: always },
  uuidType: { mariadb: [10, 7] },
  /** Integers lose their display width, but for tinyint(1) and ZEROFILL. */
  dropsDisplayWidths: { mysql: [8, 0, 19] },
  /** A foreign key with no action stated has NO ACTION, where other servers give it RESTRICT. */
  noActionByDefault: { mysql: [8] },
  knowsUtf8mb3Collations: { mysql: [8, 0, 30], mariadb: [10, 6] },
  systemVersioning: { mariadb: [10, 3] },
  sequences: { mariadb: [10, 3] },
  typedSequences: { mariadb: [11, 5] },
  /** CREATE OR REPLACE for routines, triggers and events. */
  replacesPrograms: { mariadb: always },
  /** An account that may write to a table is told the names of its triggers. No earlier release was tried. */
  listsTriggersToWriters: { mariadb: [10, 11, 19] },
  renameColumn: { mysql: [8], mariadb: [10, 5, 2] },
  /** Renaming a column rewrites the checks and generated columns that use it. */
  renamesInExpressions: { mariadb: always },
  /** A column may be dropped by the statement that drops or changes the generated columns that read it. */
  dropsUnderExpressions: { mariadb: always },
  /** Virtual columns, even indexed ones, let another column come or go instantly. */
  instantBesideVirtual: { mysql: [8, 0, 29] },
  /** A rebuild that moves a virtual column lets writes go on. 8.4 copies, and no release between was tried. */
  rebuildsBesideVirtual: { mysql: [9, 7] },
  /** A column ahead of a virtual one goes without a copy, but any column needs one if a virtual one is indexed. */
  shiftsVirtualColumns: { mariadb: always },
  /** A TIMESTAMP becomes NOT NULL without a copy. */
  tightensTimestampsInPlace: { mysql: always },
  /** A TIMESTAMP reaches 2106. */
  unsignedTimestamps: { mariadb: [11, 5] },
  /** A TIMESTAMP is copied as a local time, so one in an hour that the session's zone repeats may move. */
  copiesLocalTimes: { mysql: always },
  /** A setting makes SHOW CREATE TABLE print a row format that the table does not state. */
  verboseTables: { mysql: [8, 0, 11] },
  sessionTimestampDefaults: { mysql: [5, 7], mariadb: [10, 6, 9] },
  /** The information schema's row counts and counters are cached unless a session asks otherwise. */
  cachesStatistics: { mysql: [8] },
  /** A table with no primary key may be given an invisible one, which a setting hides. */
  generatesPrimaryKeys: { mysql: [8, 0, 30] },
  instantAlgorithm: { mysql: [8, 0, 12], mariadb: [10, 3, 7] },
  /** Adding a column anywhere, dropping one and renaming one change only metadata. */
  instantColumns: { mysql: [8, 0, 29], mariadb: [10, 4] },
  /** Widening a VARCHAR, changing a comment and renaming an index count as INSTANT, not only as INPLACE. */
  instantMetadata: { mariadb: [10, 4] },
  /** A collation changes, and utf8mb3 becomes utf8mb4, with no copy. */
  inPlaceCollations: { mysql: [8, 0, 14], mariadb: [10, 4] },
  /** A VARCHAR of under 128 bytes grows to any size with no copy. */
  inPlaceStrings: { mariadb: [10, 4] },
  /** A table is copied while it is written to. */
  copiesOnline: { mariadb: [11, 2] },
  /** Unless a session says otherwise, a foreign key must refer to the whole of a unique key. */
  restrictsForeignKeys: { mysql: [8, 4] },
  /** A longer VECTOR is filled with zeros. */
  padsVectors: { mariadb: always },
  vectorIndexes: { mariadb: [11, 7] },
  /** CREATE INDEX, ADD COLUMN and their drops take IF [NOT] EXISTS. */
  conditionalParts: { mariadb: always },
} as const satisfies Record<string, { mysql?: Version; mariadb?: Version }>;

export type Capability = keyof typeof since;
export type Capabilities = Readonly<Record<Capability, boolean>>;

export const capabilitiesOf = memoized((server: ServerInfo): Capabilities => {
  const entries = Object.entries<{ mysql?: Version; mariadb?: Version }>(since).map(([name, versions]) => {
    const first = server.provider === 'mariadb' ? versions.mariadb : versions.mysql;
    return [name, first !== undefined && versionAtLeast(server, ...first)];
  });
  return Object.fromEntries(entries) as Capabilities;
});

/** Such as `MySQL 5.7.29`. */
export function serverTitle({ provider, version }: ServerInfo): string {
  return `${provider === 'mariadb' ? 'MariaDB' : 'MySQL'}${version ? ` ${version.join('.')}` : ''}`;
}
