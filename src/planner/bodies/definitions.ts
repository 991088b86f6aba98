import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import type { SqlDialect } from '../../core/sql/dialect.ts';
import { groupBy, indexBy } from '../../support/collections.ts';
import type { BodyRules, Placed, Program, ProgramKind, Reading, Relation } from './rules.ts';

export type StoredRelation = Placed & Relation;
export type StoredProgram = Program & Placed;

/** The bodies of a database and the names that they can use, as they are or as some steps will leave them. */
export class Definitions {
  readonly dialect: SqlDialect;
  readonly rules: BodyRules;
  readonly path: readonly string[];
  readonly #foldsRelations: boolean;
  readonly #relations: Map<string, StoredRelation>;
  #programs: readonly StoredProgram[];
  #programsByName: Map<string, StoredProgram[]> | undefined;

  constructor({ path, foldsRelations, relations, programs }: Reading, dialect: SqlDialect, rules: BodyRules) {
    this.dialect = dialect;
    this.rules = rules;
    this.path = path;
    this.#foldsRelations = foldsRelations;
    this.#relations = indexBy(relations, (relation) => this.relationKey(relation));
    this.#programs = programs;
  }

  get relations(): StoredRelation[] {
    return [...this.#relations.values()];
  }

  get programs(): readonly StoredProgram[] {
    return this.#programs;
  }

  set programs(programs: readonly StoredProgram[]) {
    this.#programs = programs;
    this.#programsByName = undefined;
  }

  /** The form in which the names of columns, variables and routines are compared. */
  fold(name: string): string {
    return this.dialect.folding === 'none' ? name.toLowerCase() : name;
  }

  relationKey(name: QualifiedName): string {
    return this.#foldsRelations ? nameKey(name).toLowerCase() : nameKey(name);
  }

  relation({ schema, name }: QualifiedName, path = this.path): StoredRelation | undefined {
    return (schema === undefined ? path : [schema])
      .map((home) => this.#relations.get(this.relationKey({ schema: home, name })))
      .find(Boolean);
  }

  /** Puts one in the place of the other. Either may be missing. */
  replaceRelation(old: StoredRelation | undefined, relation?: StoredRelation): void {
    if (old) this.#relations.delete(this.relationKey(old));
    if (relation) this.#relations.set(this.relationKey(relation), relation);
  }

  /** All the overloads, in the order of the path. */
  programsNamed(kind: ProgramKind, { schema, name }: QualifiedName, path = this.path): StoredProgram[] {
    const keyOf = (program: Pick<StoredProgram, 'kind' | 'schema' | 'name'>): string =>
      `${program.kind} ${this.relationKey({ schema: program.schema, name: this.fold(program.name) })}`;
    const byName = (this.#programsByName ??= groupBy(this.#programs, keyOf));
    return (schema === undefined ? path : [schema]).flatMap(
      (home) => byName.get(keyOf({ kind, schema: home, name })) ?? [],
    );
  }

  /** The one that a CREATE OR REPLACE of `program` would replace. */
  namesakeOf(program: StoredProgram): StoredProgram | undefined {
    const namesakes = this.programsNamed(program.kind, program);
    // A trigger with a body of its own has a name that is unique in its schema.
    if (program.routine) return namesakes.find(({ table }) => table === program.table);
    const same = namesakes.find(({ signature }) => signature === program.signature);
    // The server stores the type that a %TYPE stands for.
    if (same || !program.signature?.includes('%')) return same;
    return namesakes.find(({ parameters }) => parameters?.length === program.parameters?.length);
  }

  /** The schemas in which a body finds the names that it does not qualify. */
  pathOf(program: StoredProgram): readonly string[] {
    return this.rules.pathOf?.(program, this.path) ?? [program.schema];
  }

  tableOf({ schema, table }: StoredProgram): StoredRelation | undefined {
    return table === undefined ? undefined : this.relation({ schema, name: table });
  }

  /** The program whose body runs for this one: a trigger's function, or else itself. */
  codeOf(program: StoredProgram): StoredProgram | undefined {
    if (!program.routine) return program;
    return this.programsNamed('function', program.routine).find(({ servesTriggers }) => servesTriggers);
  }
}
