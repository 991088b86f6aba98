import type { QualifiedName } from '../../../core/schema/common.ts';
import type { WholeSubject } from '../../../core/schema/edit.ts';
import { identifySubject } from '../../../core/schema/identity.ts';
import { kindNamed, type KindInfo } from '../../../core/schema/kinds.ts';
import type { AnyObject, Schema } from '../../../core/schema/schema.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { kindOf } from '../../../core/schema/subjects.ts';
import type { Table } from '../../../core/schema/table.ts';
import type { PostgresCatalog } from '../catalog.ts';
import { ids, marks } from '../model/ids.ts';
import { node, noNeeds, type Need, type Needs, type PostgresNode } from '../nodes.ts';
import { Families } from '../model/parts.ts';
import { columnsIn } from '../syntax/references.ts';
import { readType } from '../types.ts';
import { Directory } from './directory.ts';
import { alterable, annotated, type Facts } from './facts.ts';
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

  /** The node of a whole object. It has the object's comment and owner as facts, and needs the schema that holds it. */
  objectNode(
    definition: Exclude<WholeSubject, { kind: 'grant' }>,
    fields: { readonly facts: Facts } & Pick<PostgresNode, 'noun' | 'occupies'>,
    needs: () => readonly Need[] = () => [],
  ): PostgresNode {
    const { object } = definition;
    const { noun, home, namespace } = kindNamed(kindOf(definition)) as KindInfo;
    const { schema, table }: AnyObject = object;
    return node(
      {
        kind: definition.kind,
        id: ids.whole(definition),
        identity: identifySubject(definition),
        noun,
        parent: table === undefined ? undefined : this.directory.relation({ schema, name: table }),
        definition,
        declared: object.dependsOn,
        // Types and relations share their names, since each table has a row type.
        occupies: namespace && [marks.name(object)],
        ...fields,
        facts: annotated(fields.facts, object, (alterable as Record<string, readonly string[]>)[definition.kind]),
      },
      () => [home !== 'database' && this.home(object), ...needs()],
    );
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

  columns(table: QualifiedName, names: readonly (string | undefined)[]): string[] {
    return names.flatMap((name) => (name === undefined ? [] : ids.column(table, name)));
  }
}
