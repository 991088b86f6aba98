import type { QualifiedName } from '../../core/schema/common.ts';
import type { Change, ColumnChange, Target } from './changes.ts';
import type { Definitions, StoredProgram, StoredRelation } from './definitions.ts';
import { columnsOfQuery } from './queries.ts';
import type { Program, Relation } from './rules.ts';
import { nameOfParts } from './tokens.ts';

/** Makes changes to definitions as the server would make them to the database. One that cannot act does nothing. */
export class Replay {
  /** The ids of programs whose text the changes may have altered in a way that only the database can tell. */
  readonly uncertain = new Set<string>();
  readonly #definitions: Definitions;
  #path: readonly string[];
  #created = 0;

  constructor(definitions: Definitions) {
    this.#definitions = definitions;
    this.#path = definitions.path;
  }

  apply(change: Change): void {
    switch (change.action) {
      case 'create-relation':
        return this.#createRelation(change);
      case 'create-program':
        return this.#createProgram(change.program, change.replaces);
      case 'drop':
        return this.#move(change.target, undefined);
      case 'rename':
        return this.#move(change.target, change.to);
      case 'alter':
        return this.#alter(change.target, change.columns);
      case 'set-path':
        this.#path = change.path.filter((schema) => schema !== '$user');
        return;
      case 'unknown':
        return this.#doubt(({ name }) => mentions(change.sql, name));
    }
  }

  #doubt(applies: (program: StoredProgram) => boolean): void {
    for (const program of this.#definitions.programs) if (applies(program)) this.uncertain.add(program.id);
  }

  #noteRename(name: string): void {
    if (this.#definitions.rules.followsRenames) this.#doubt(({ body = '' }) => mentions(body, name));
  }

  #place({ schema = this.#path[0] ?? '', name }: QualifiedName): StoredRelation {
    return { id: `new ${++this.#created}`, schema, name };
  }

  #createRelation({ target, columns, like, query, replaces }: Change & { action: 'create-relation' }): void {
    const definitions = this.#definitions;
    const place = this.#place(target);
    const old = definitions.relation(place);
    if (old && !replaces) return;
    let shape: Relation | undefined = like ? definitions.relation(like, this.#path) : undefined;
    if (query !== undefined) {
      const stated = columns?.map(({ to = '' }) => to) ?? [];
      const found = columnsOfQuery(query, definitions, this.#path);
      shape = { columns: found && [...stated, ...found.slice(stated.length)] };
      if (definitions.rules.viewsAreBodies) this.#createProgram({ ...target, kind: 'view', body: query }, true);
    } else if (columns) {
      shape = this.#changed({ columns: [] }, columns);
    }
    definitions.replaceRelation(old, { ...shape, ...place, id: old?.id ?? place.id });
  }

  #createProgram(given: Program, replaces = false): void {
    const definitions = this.#definitions;
    const table = given.table === undefined ? undefined : { schema: given.schema, name: given.table };
    const schema = (table && definitions.relation(table, this.#path)?.schema) ?? given.schema;
    const called = given.routine && definitions.programsNamed('function', given.routine, this.#path)[0];
    const routine = called ? { schema: called.schema, name: called.name } : given.routine;
    const program = { ...given, ...this.#place({ schema, name: given.name }), routine };
    const old = definitions.namesakeOf(program);
    if (old && !replaces) return;
    if (old) this.uncertain.delete(old.id);
    definitions.programs = [
      ...definitions.programs.filter((one) => one !== old),
      { ...program, id: old?.id ?? program.id },
    ];
  }

  /** Renames an object or moves it to another schema. With no `to`, drops it. */
  #move(target: Target, to: Partial<QualifiedName> | undefined): void {
    const definitions = this.#definitions;
    if (target.kind === 'relation') return this.#moveRelation(definitions.relation(target, this.#path), to);
    if (target.kind !== 'schema') return this.#moveProgram(this.#find(target), to);
    const place = to && { schema: to.name };
    for (const one of definitions.relations) if (one.schema === target.name) this.#moveRelation(one, place);
    for (const one of definitions.programs) if (one.schema === target.name) this.#moveProgram(one, place);
  }

  #find({ kind, schema, name, table, arguments: types }: Target): StoredProgram | undefined {
    const definitions = this.#definitions;
    if (kind === 'relation' || kind === 'schema') return undefined;
    const namesakes = definitions.programsNamed(kind, { schema, name }, this.#path);
    if (table !== undefined) return namesakes.find((trigger) => !trigger.routine || trigger.table === table);
    const signature = types === undefined ? undefined : definitions.rules.signatureOf?.(types);
    return namesakes.find((routine) => signature === undefined || routine.signature === signature);
  }

  #moveRelation(old: StoredRelation | undefined, to: Partial<QualifiedName> | undefined): void {
    const definitions = this.#definitions;
    const moved = old && to && { ...old, schema: to.schema ?? old.schema, name: to.name ?? old.name };
    if (!old || (moved && (definitions.relation(moved) ?? old) !== old)) return;
    const isIt = (name: QualifiedName): boolean => definitions.relation(name) === old;
    // The server tracks the types in a routine's signature.
    const isTyped = ({ parameters = [], returns }: StoredProgram): boolean =>
      [returns, ...parameters.map(({ type }) => type)].some((type) => type && isIt(nameOfParts(type)));
    const follow = (program: StoredProgram): StoredProgram | [] => {
      if (program.kind === 'view' && isIt(program)) return moved ? { ...program, ...moved, id: program.id } : [];
      if (definitions.tableOf(program) === old)
        return moved ? { ...program, schema: moved.schema, table: moved.name } : [];
      return !moved && isTyped(program) ? [] : program;
    };
    definitions.programs = definitions.programs.flatMap(follow);
    definitions.replaceRelation(old, moved);
    if (moved) this.#noteRename(old.name);
  }

  #moveProgram(old: StoredProgram | undefined, to: Partial<QualifiedName> | undefined): void {
    const definitions = this.#definitions;
    if (!old) return;
    const place = to && { schema: to.schema ?? old.schema, name: to.name ?? old.name };
    definitions.programs = definitions.programs.flatMap((program) => {
      if (program === old) return place ? { ...program, ...place } : [];
      if (definitions.codeOf(program) === old) return place ? { ...program, routine: place } : [];
      return program;
    });
  }

  #alter(target: QualifiedName, changes: readonly ColumnChange[]): void {
    const definitions = this.#definitions;
    const table = changes.length > 0 ? definitions.relation(target, this.#path) : undefined;
    if (!table) return;
    for (const relation of definitions.relations) {
      if (relation.columns && (relation === table || relation.ancestors?.includes(table.id)))
        definitions.replaceRelation(relation, { ...relation, ...this.#changed(relation, changes) });
    }
    for (const { from, to = from } of changes) if (from !== undefined && from !== to) this.#noteRename(from);
  }

  #changed({ columns = [], invisible = [], unlisted = [] }: Relation, changes: readonly ColumnChange[]): Relation {
    const definitions = this.#definitions;
    const same = (a = '', b = ''): boolean => definitions.fold(a) === definitions.fold(b);
    const cells = columns.map((name) => ({
      was: name,
      name,
      isInvisible: invisible.includes(name),
      isUnlisted: unlisted.includes(name),
    }));
    const drops = changes.filter(({ to }) => to === undefined);
    const additions = changes.filter(({ from }) => from === undefined);
    const freed = changes.filter(({ from, to }) => !same(from, to));
    for (const change of [...drops, ...changes.filter((one) => !drops.includes(one))]) {
      const { from, to, first, after } = change;
      const isTaken = cells.some(({ was, name }) => same(name, to) && !freed.some((one) => same(one.from, was)));
      const isNew = additions.includes(change);
      const at = isNew ? cells.length : cells.findIndex(({ was }) => same(was, from));
      if (at < 0 || (isTaken && !same(from, to))) continue;
      const isInvisible = change.invisible === true;
      const isUnlisted = isInvisible || (change.generated === true && definitions.rules.skipsGenerated === true);
      const [cell = { was: '', isInvisible, isUnlisted }] = cells.splice(at, 1);
      if (to === undefined) continue;
      const place = after === undefined ? (first ? 0 : at) : cells.findIndex(({ name }) => same(name, after)) + 1;
      cells.splice(place, 0, { ...cell, name: to });
    }
    const namesOf = (some: typeof cells): string[] => some.map(({ name }) => name);
    return {
      columns: namesOf(cells),
      invisible: namesOf(cells.filter(({ isInvisible }) => isInvisible)),
      unlisted: namesOf(cells.filter(({ isUnlisted }) => isUnlisted)),
    };
  }
}

/** Whether the name stands in the text as a whole word, in any case, be it in a string or a comment. */
export function mentions(text: string, name: string): boolean {
  const [haystack, needle] = [text.toLowerCase(), name.toLowerCase()];
  for (let at = haystack.indexOf(needle); at >= 0 && needle; at = haystack.indexOf(needle, at + 1)) {
    if (!/\w/.test(`${haystack[at - 1] ?? ''}${haystack[at + needle.length] ?? ''}`)) return true;
  }
  return false;
}
