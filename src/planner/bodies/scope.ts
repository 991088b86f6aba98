import type { QualifiedName } from '../../core/schema/common.ts';
import type { SqlDialect } from '../../core/sql/dialect.ts';
import type { Token } from '../../core/sql/token.ts';
import type { Definitions } from './definitions.ts';
import type { Program, Relation } from './rules.ts';

/** One thing that a body needs, and whether the definitions provide it. */
export interface Use {
  readonly isMet: boolean;
  /** If it is not met, a clause that says so, such as `it uses the column guest.name, which would be gone`. */
  readonly fault: string;
  /** Whether every run of the body fails if it is not met. */
  readonly isVital?: boolean;
  /** For a column with no table's name: how many queries out it is found. */
  readonly depth?: number;
  /** For an INSERT by position: the column that each value goes to, and all the table's columns. */
  readonly filling?: { readonly targets: ReadonlyMap<string, string>; readonly columns: readonly string[] };
}

/** Something with columns: a table in a query, or a variable that holds a row. */
export interface Source extends Relation {
  /** What the body calls it. */
  readonly name: string;
  /** What a message calls it. */
  readonly label: string;
  /** A new relation whose columns are not known, and so may be any. */
  readonly mayHaveAny?: boolean;
}

/** What one level of a query can name. */
export interface Scope {
  readonly outer?: Scope;
  readonly sources: Source[];
  /** Those of WITH. */
  readonly queries: Source[];
  /** The columns that a join with USING makes one of. */
  readonly merged: Set<string>;
  isNatural?: boolean;
}

export function innerScope(outer?: Scope, sources: Source[] = []): Scope {
  return { outer, sources, queries: [], merged: new Set() };
}

/** What every row has, and what a body may name without declaring it. */
const IMPLICIT = /^(?:_?rowid_?|oid|ctid|[cx]m(?:in|ax)|tableoid|row_(?:start|end)|found|sql\w*|tg_\w+|new|old)$/i;

/** Looks up the names of one body, and keeps what it finds. */
export class Lookup {
  /** By the token that makes the use. */
  readonly uses = new Map<Token, Use>();
  /** With the row that each holds, if that is known. */
  readonly variables = new Map<string, Source | undefined>();
  /** Tables that exist only while the body runs. */
  readonly ownTables: Source[] = [];
  readonly definitions: Definitions;
  readonly dialect: SqlDialect;
  clash: Program['clash'];
  /** Whether the code at hand runs on every call, with nothing to catch its errors. */
  alwaysRuns = true;
  readonly #path: readonly string[];

  constructor(definitions: Definitions, path: readonly string[], program?: Program) {
    this.definitions = definitions;
    this.dialect = program?.dialect ?? definitions.dialect;
    this.clash = program?.clash;
    this.#path = path;
  }

  note(token: Token | undefined, use: Use): void {
    if (token) this.uses.set(token, { ...use, isVital: use.isVital && this.alwaysRuns });
  }

  fold(name: string): string {
    return this.definitions.fold(name);
  }

  has({ columns = [] }: Relation, column: string): boolean {
    return columns.some((name) => this.fold(name) === this.fold(column));
  }

  /** With no token, it only looks. */
  relation(token: Token | undefined, name: QualifiedName, scope?: Scope, noun?: string): Source {
    const isIt = (source: Source): boolean => this.fold(source.name) === this.fold(name.name);
    for (let level = scope; level && name.schema === undefined; level = level.outer) {
      const query = level.queries.find(isIt);
      if (query) return query;
    }
    const own = name.schema === undefined || name.schema === 'pg_temp' ? this.ownTables.find(isIt) : undefined;
    if (own) return own;
    const found = this.definitions.relation(name, this.#path);
    const label =
      name.schema === undefined || name.schema === this.definitions.path[0] ? name.name : `${name.schema}.${name.name}`;
    const isVital = !found && !noun && !this.#mayBeTemporary(name.name);
    this.note(token, { isMet: found !== undefined, fault: gone(noun ? `the ${noun} ${label}` : label), isVital });
    return { ...found, name: name.name, label, mayHaveAny: found && !found.columns };
  }

  /** A type, which may be one that the server has built in. */
  type(token: Token | undefined, name: QualifiedName): Source | undefined {
    return this.definitions.rules.hasUserTypes ? this.relation(token, name, undefined, 'type') : undefined;
  }

  columnOf(token: Token | undefined, source: Source | undefined, column = token?.value ?? ''): void {
    if (!source?.columns) return;
    const fault = gone(`the column ${source.label}.${column}`);
    this.note(token, { isMet: this.has(source, column), fault, isVital: !IMPLICIT.test(column) });
  }

  /** The table or the variable that a qualifier stands for. */
  source(name: string, scope: Scope | undefined): Source | undefined {
    for (let level = scope; level; level = level.outer) {
      const found = level.sources.find((source) => this.fold(source.name) === this.fold(name));
      if (found) return found;
    }
    return this.variables.get(this.fold(name));
  }

  /** A name that stands alone. Unless it `isPlain`, it may be a keyword instead. */
  column(token: Token, scope: Scope | undefined, isPlain: boolean): void {
    const name = this.fold(token.value);
    const isVariable = this.variables.has(name);
    if (isVariable && !this.clash) return;
    let isVital = isPlain && !isVariable && !IMPLICIT.test(name) && scope !== undefined && scope.sources.length > 0;
    for (let level = scope, depth = 0; level; level = level.outer, depth++) {
      const { sources, merged, isNatural } = level;
      const owners = sources.filter((source) => this.has(source, name));
      if (owners.length > 0 && isVariable && this.clash === 'error')
        return this.note(token, { isMet: false, fault: `${token.value} would be both a variable and a column` });
      if (owners.length > 0) {
        const isMet = owners.length === 1 || merged.has(name) || isNatural === true;
        const fault = isMet
          ? gone(`the column ${owners[0]?.label}.${token.value}`)
          : `the column ${token.value} would be ambiguous`;
        return this.note(token, { isMet, fault, depth });
      }
      if (sources.some((source) => source.mayHaveAny || this.fold(source.name) === name)) return;
      // The column may be that of a source which is not known, and then no outer query's.
      if (sources.some(({ columns }) => !columns)) {
        isVital = false;
        break;
      }
    }
    this.note(token, { isMet: isVariable && this.clash === 'error', fault: '', isVital });
  }

  /** `names` are those of the arguments that are passed by name. */
  call(
    token: Token,
    kind: 'function' | 'procedure',
    name: QualifiedName,
    count: number,
    names: readonly string[],
  ): void {
    const overloads = this.definitions.programsNamed(kind, name, this.#path);
    const fits = ({ parameters }: Program): boolean => {
      if (!parameters) return true;
      const passed = parameters.filter((one) => one.passed !== 'never');
      const fewest = passed.filter((one) => one.passed !== 'optionally').length;
      const most = passed.some((one) => one.passed === 'many') ? Infinity : passed.length;
      return count >= fewest && count <= most && names.every((given) => passed.some((one) => one.name === given));
    };
    const label = `the ${kind} ${name.name}`;
    const fault = overloads.length > 0 ? `its call would not fit the parameters of ${label}` : gone(label);
    this.note(token, { isMet: overloads.some(fits), fault, isVital: kind === 'procedure' && overloads.length === 0 });
  }

  /** Two lists that must be equally long, such as a query's columns and the variables that take them. */
  widths(token: Token | undefined, given: number | undefined, wanted: number | undefined): void {
    if (given === undefined || wanted === undefined) return;
    this.note(token, {
      isMet: given === wanted,
      fault: `a query in it would give ${given} columns in place of ${wanted}`,
    });
  }

  #mayBeTemporary(table: string): boolean {
    const name = table.toLowerCase();
    return this.definitions.programs.some(
      ({ body = '' }) => /\bTEMP(?:ORARY)?\s+(?:TABLE|VIEW)\b/i.test(body) && body.toLowerCase().includes(name),
    );
  }
}

function gone(title: string): string {
  return `it uses ${title}, which would be gone`;
}
