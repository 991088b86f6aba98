import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Subject } from '../../../core/schema/edit.ts';
import type { Table } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { capabilitiesOf, type Capabilities } from '../capabilities.ts';
import { settleEncoding, type Encoding } from '../model/collations.ts';
import type { Details, MysqlCatalog } from '../model/details.ts';
import { unsupportedFeature } from '../render/errors.ts';
import { missingFeature } from './unsupported.ts';

interface Naming {
  readonly name: string;
  readonly renamedFrom?: string;
}

/** The database that a spec is resolved for. */
export class Scope {
  readonly server: ServerInfo;
  readonly database: string | undefined;
  readonly has: Capabilities;
  readonly details: Details | undefined;
  /** What a table inherits. */
  readonly encoding: Encoding;
  readonly #tables: ReadonlyMap<string, Table>;
  readonly #spellings: ReadonlyMap<string, QualifiedName>;

  /** `stated` is what the spec says of the database's default. */
  constructor({ server, database, details, schema }: MysqlCatalog, stated: Encoding = {}) {
    this.encoding = settleEncoding(stated, { collation: details?.collation }, details?.defaultCollations);
    this.server = server;
    this.database = database;
    this.has = capabilitiesOf(server);
    this.details = details;
    this.#tables = indexBy(schema.tables, ({ name }) => name);
    const relations = details?.nameCase ? [...schema.tables, ...schema.views, ...schema.sequences] : [];
    this.#spellings = indexBy<string, QualifiedName>(relations, ({ name }) => name.toLowerCase());
  }

  /** The name of a table, view or sequence as the server will list it, which depends on lower_case_table_names. */
  relation(name: string): string {
    if (!this.details?.nameCase) return name;
    return this.#spellings.get(name.toLowerCase())?.name ?? (this.details.nameCase === 1 ? name.toLowerCase() : name);
  }

  naming({ name, renamedFrom }: Naming): Naming {
    return { name: this.relation(name), renamedFrom: renamedFrom && this.relation(renamedFrom) };
  }

  liveTable({ name, renamedFrom = '' }: Naming): Table | undefined {
    return this.#tables.get(name) ?? this.#tables.get(renamedFrom);
  }

  /** Throws if the object needs what the server lacks, or is in another database. */
  admit(subject: Subject): void {
    const { name, schema } = subject.object as Partial<QualifiedName>;
    const elsewhere = schema !== undefined && schema !== this.database;
    const feature = missingFeature(subject, this.has) ?? (elsewhere ? 'schemas within a database' : undefined);
    if (feature === undefined) return;
    const kind = subject.kind === 'sqlObject' ? subject.object.kind : subject.kind;
    const noun = kind.replace(/[A-Z]/g, (first) => ` ${first.toLowerCase()}`);
    const label = ['table' in subject ? subject.table.name : schema, name].filter(Boolean).join('.');
    throw unsupportedFeature(this.server, `The ${noun} ${name === undefined ? 'of ' : ''}${label}`, feature);
  }
}
