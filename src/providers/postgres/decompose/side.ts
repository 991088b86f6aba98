import type { QualifiedName } from '../../../core/schema/common.ts';
import type { AnyObject, Schema } from '../../../core/schema/schema.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Table } from '../../../core/schema/table.ts';
import type { PostgresCatalog } from '../catalog.ts';
import { ids } from '../model/ids.ts';
import { noNeeds, type Needs } from '../nodes.ts';
import { Families } from '../model/parts.ts';
import { columnsIn } from '../syntax/references.ts';
import { readType, type Typed } from '../types.ts';
import { Directory } from './directory.ts';
import { partnersOf, unansweredPartners } from './operators.ts';

/** The schema that is being decomposed, with the ways of finding what its objects need. */
export class Side {
  readonly isLive: boolean;
  readonly families: Families;
  readonly invalidIndexes: ReadonlySet<string>;
  readonly #schema: Schema;
  readonly #catalog: PostgresCatalog;
  #nested: ReadonlySet<string> | undefined;
  #namers: ReadonlyMap<string, readonly SqlObject[]> | undefined;

  constructor(schema: Schema, which: 'live' | 'desired', catalog: PostgresCatalog) {
    this.isLive = which === 'live';
    this.families = Families.of(schema);
    this.invalidIndexes = new Set(this.isLive ? catalog.details?.invalidIndexes : []);
    this.#schema = schema;
    this.#catalog = catalog;
  }

  get directory(): Directory {
    return Directory.of(this.#schema, this.#catalog.defaultSchema);
  }

  /** Whether the server has recorded what each object needs, so that texts need not be read for it. */
  get isRecorded(): boolean {
    return this.isLive && this.#catalog.details !== undefined;
  }

  /** Whether the type is the element of an array or an attribute of a composite type. */
  isNested(id: string): boolean {
    const { tables, domains, types } = this.#schema;
    this.#nested ??= new Set(
      [
        ...[...tables.flatMap(({ columns }) => columns), ...domains].filter(({ type }) => readType(type).array),
        ...types.flatMap(({ attributes = [] }) => attributes),
      ].flatMap((holder) => this.directory.storing(holder)),
    );
    return this.#nested.has(id);
  }

  /** The operators that have this one as their negator or commutator, though it has none. */
  namersOf(id: string): readonly SqlObject[] {
    this.#namers ??= unansweredPartners(this.#schema.sqlObjects, this.#catalog.defaultSchema);
    return this.#namers.get(id) ?? [];
  }

  /** The ids of the operators that this one names, and that do not name it in return. */
  unansweredBy(operator: SqlObject): string[] {
    return partnersOf(operator, this.#catalog.defaultSchema).filter((id) => this.namersOf(id).includes(operator));
  }

  home({ schema }: QualifiedName): string {
    return ids.schema(schema ?? this.#catalog.defaultSchema ?? 'public');
  }

  needs(sql: string | undefined, table?: Table): Needs {
    if (!this.isRecorded) return this.directory.needs(sql, table);
    return table && sql ? { certain: this.columns(table, columnsIn(sql, table.columns)), likely: [] } : noNeeds;
  }

  /** What a text of an object needs, which may name the columns of the table that the object is on. */
  needsOnTable({ schema, table }: AnyObject, sql: string | undefined): Needs {
    return this.needs(
      sql,
      table === undefined || this.isRecorded ? undefined : this.families.get({ schema, name: table }),
    );
  }

  storing(holder: Typed): Needs {
    return { certain: this.directory.storing(holder), likely: [] };
  }

  columns(table: QualifiedName, names: readonly (string | undefined)[]): string[] {
    return names.flatMap((name) => (name === undefined ? [] : ids.column(table, name)));
  }
}
