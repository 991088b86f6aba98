import type { QualifiedName } from '../../../core/schema/common.ts';
import { kinds } from '../../../core/schema/kinds.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Table } from '../../../core/schema/table.ts';
import { append } from '../../../support/collections.ts';
import { ids, marks } from '../model/ids.ts';
import type { Owned } from '../model/parts.ts';
import { allNeeds, noNeeds, type Needs } from '../nodes.ts';
import { multirangeOf } from '../model/ranges.ts';
import { partsOfCollation } from '../syntax/index-definition.ts';
import { columnsIn, referencesIn, selectsAll, type Reference } from '../syntax/references.ts';
import { bodyOf } from '../syntax/routines.ts';
import { isRoutine } from '../syntax/statements.ts';
import { nameOfParts, tokensOf } from '../syntax.ts';
import { readType, type Typed } from '../types.ts';

interface Entry extends QualifiedName {
  readonly id: string;
  /** What a reference must be, if it is known to be anything, to mean this. */
  readonly answers: readonly Reference['as'][];
  readonly table?: Table;
  readonly owner?: string;
}

/** One side's objects, found by the names that SQL text gives them. */
export class Directory {
  static readonly #known = new WeakMap<Schema, Directory>();
  readonly #defaultSchema: string;
  readonly #entries = new Map<string, Entry[]>();

  static of(schema: Schema, defaultSchema = 'public'): Directory {
    let directory = Directory.#known.get(schema);
    if (!directory) Directory.#known.set(schema, (directory = new Directory(schema, defaultSchema)));
    return directory;
  }

  private constructor(schema: Schema, defaultSchema: string) {
    this.#defaultSchema = defaultSchema;
    const add = (object: QualifiedName & Owned, id: string, answers: Entry['answers'], table?: Table): void => {
      const { schema: home, name, postgres } = object;
      append(this.#entries, name, { schema: home, name, id, answers, table, owner: postgres?.owner });
    };
    for (const one of schema.schemas) add(one, ids.schema(one.name), []);
    for (const type of [...schema.enums, ...schema.domains, ...schema.types])
      add(type, ids.type(type), ['type', 'call']);
    for (const type of schema.types) {
      const multirange = multirangeOf(type, defaultSchema);
      if (multirange) add(multirange, ids.type(type), ['type', 'call']);
    }
    for (const kind of ['textSearchDictionary', 'textSearchConfiguration'] as const)
      for (const object of schema[kinds[kind].section] ?? []) add(object, ids.of(kind, object), ['search', 'string']);
    for (const sequence of schema.sequences) add(sequence, ids.sequence(sequence), ['relation']);
    for (const view of schema.views) add(view, ids.view(view), ['relation', 'type']);
    for (const table of schema.tables) {
      add(table, ids.table(table), ['relation', 'type'], table);
      for (const { name: column, postgres } of table.columns) {
        const name = postgres?.sequence?.name;
        if (name === undefined) continue;
        add({ schema: table.schema, name, postgres: table.postgres }, ids.column(table, column), ['relation']);
      }
    }
    for (const object of schema.sqlObjects) {
      const { kind } = object;
      if (isRoutine(kind)) add(object, ids.sqlObject(object), ['call']);
      else if (kind === 'operator' || kind === 'collation') add(object, ids.sqlObject(object), [kind]);
      else if (kind === 'cast') add({ name: castMark }, ids.sqlObject(object), []);
    }
  }

  /** The id of the table or the view of this name. */
  relation(name: QualifiedName): string | undefined {
    return this.#exactly(name).find(({ answers }) => answers[0] === 'relation')?.id;
  }

  /** The node that a grant is on, and who owns that. */
  holder({
    on,
    schema,
    name = '',
    arguments: types,
    column,
    extension,
  }: Grant): Pick<Entry, 'id' | 'owner'> | undefined {
    if (extension !== undefined) return { id: ids.extension(extension) };
    const at = { schema, name };
    const wanted = {
      schema: ids.schema(name),
      type: ids.type(at),
      sequence: ids.sequence(at),
      table: this.relation(at),
    }[on];
    const id = wanted ?? ids.sqlObject({ kind: 'function', ...at, arguments: types });
    const entry =
      this.#exactly(at).find((one) => one.id === id) ?? (on === 'sequence' ? this.#identity(at) : undefined);
    if (!entry?.table || column === undefined) return entry;
    return entry.table.columns.some((one) => one.name === column)
      ? { ...entry, id: ids.column(at, column) }
      : undefined;
  }

  /** What a column or an attribute needs to be stored. */
  storing({ type, collation }: Typed): string[] {
    const { custom } = readType(type);
    const types = custom
      ? this.#find({ parts: [...(custom.schema ? [custom.schema] : []), custom.name], as: 'type' })
      : [];
    const collations =
      collation === undefined ? [] : this.#find({ parts: partsOfCollation(collation), as: 'collation' });
    return [...types, ...collations].map(({ id }) => id);
  }

  /** What SQL text needs. `table` is the one whose columns it may read without naming the table. */
  needs(sql: string | undefined, table?: Table): Needs {
    if (sql === undefined) return noNeeds;
    const own = table ? columnsIn(sql, table.columns).map((column) => ids.column(table, column)) : [];
    const casts = this.#entries.get(castMark)?.map(({ id }) => id) ?? [];
    const references = referencesIn(sql);
    const referred = references.flatMap((reference) => {
      const entries = this.#find(reference);
      const isCertain = entries.length === 1 && !['other', 'operator', 'string'].includes(reference.as);
      // A bare word that is a column here is not also a table.
      if (reference.as === 'other' && table) return [];
      return entries.map((entry) => this.#needsOf(entry, reference, sql, isCertain));
    });
    return allNeeds([...own, ...referred, { certain: [], likely: [...casts, ...overloadsIn(references)] }]);
  }

  /** What the body of a routine, which the server keeps as a string, seems to use. */
  usedInBody(sql: string): Needs {
    const body = bodyOf(sql) ?? '';
    // SQL that it runs with EXECUTE is a string within the string.
    const texts = tokensOf(body).flatMap(({ kind, value }) =>
      kind === 'string' && /\bfrom\s/i.test(value) ? value.replace(/['"$]|\/\*/g, ' ') : [],
    );
    const references = [body, ...texts].flatMap(referencesIn);
    const entries = references.flatMap(({ parts, as }) =>
      (this.#entries.get(parts.at(-1) ?? '') ?? []).filter(({ answers }) =>
        answers.includes(as === 'other' ? 'type' : as),
      ),
    );
    const used = [...new Set(entries)].flatMap(({ id, table }) =>
      table ? [id, marks.columns(table), marks.rows(table)] : id,
    );
    return { certain: [], likely: [...used, ...overloadsIn(references)] };
  }

  #needsOf({ id, table }: Entry, { as }: Reference, sql: string, isCertain: boolean): Needs {
    const reads = table && as !== 'type' ? table : undefined;
    const columns = reads ? columnsIn(sql, reads.columns).map((column) => ids.column(reads, column)) : [];
    const needed = [id, ...columns, ...(reads && selectsAll(sql) ? [marks.columns(reads)] : [])];
    // GROUP BY may lean on the primary key, and a materialized view reads the rows.
    const likely = table
      ? [ids.primaryKey(table, table.primaryKey?.name), marks.columns(table), marks.rows(table)]
      : [];
    return isCertain ? { certain: needed, likely } : { certain: [], likely: [...needed, ...likely] };
  }

  #find({ parts, as }: Reference): Entry[] {
    const { schema, name } = nameOfParts(parts);
    const fitting = (this.#entries.get(name) ?? []).filter(({ answers }) => as === 'other' || answers.includes(as));
    const within = (home: string): Entry[] => fitting.filter((entry) => (entry.schema ?? this.#defaultSchema) === home);
    if (schema !== undefined) return within(schema);
    const near = within(this.#defaultSchema);
    return near.length > 0 ? near : within('public');
  }

  /** An identity's sequence goes by the id of its column. */
  #identity(name: QualifiedName): Entry | undefined {
    return this.#exactly(name).find(({ answers }) => answers.join() === 'relation');
  }

  #exactly({ schema, name }: QualifiedName): Entry[] {
    return (this.#entries.get(name) ?? []).filter((entry) => entry.schema === schema);
  }
}

function overloadsIn(references: readonly Reference[]): string[] {
  const calls = references.filter(({ as }) => as === 'call' || as === 'operator');
  return [...new Set(calls.map(({ parts }) => parts.at(-1) ?? ''))].map(marks.overloads);
}

/** No text names a cast, so any expression may need any. */
const castMark = '\0cast';
