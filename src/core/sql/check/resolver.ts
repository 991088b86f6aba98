import type { SqlCatalog } from '../catalog.ts';
import type { ColumnReference, Star } from '../tree/expressions.ts';
import type {
  Change,
  CommonTable,
  Compound,
  Field,
  Insert,
  Join,
  Select,
  Source,
  SqlNode,
  With,
} from '../tree/statements.ts';
import { childrenOf } from '../tree/walk.ts';
import { joinOffer } from './join-columns.ts';
import { Names } from './names.ts';
import { anything, type Column, type Columns, combine, nothing, type Offer, type Scope } from './scope.ts';

type Nodes = SqlNode | readonly SqlNode[] | undefined;

/** Follows a statement's scopes, and fails at the first name that stands for nothing. */
export class Resolver {
  readonly names: Names;
  /** The fields that each `*` stands for, where all of them can be named. */
  readonly expansions = new Map<Field, Field[]>();

  constructor(catalog: SqlCatalog) {
    this.names = new Names(catalog);
  }

  /** Gives the columns of the result. */
  statement(node: CommonTable['body'], outer: Scope = nothing): Columns {
    if (node.kind === 'values') {
      this.#check(outer, node.rows);
      return { columns: (node.rows[0]?.items ?? []).map(() => this.names.named(undefined)), open: false };
    }
    const scope = node.with ? this.#with(node.with, outer) : outer;
    if (node.kind === 'select') return this.#select(node, scope);
    return node.kind === 'compound' ? this.#compound(node, scope) : this.#change(node, scope);
  }

  #with({ recursive, tables }: With, parent: Scope): Scope {
    const { names } = this;
    const commonTables = new Map<string, Columns>();
    const scope: Scope = { ...nothing, parent, commonTables };
    // SQLite needs no RECURSIVE for one to name itself or a later one.
    for (const { name, columns } of recursive || names.family === 'sqlite' ? tables : []) {
      commonTables.set(names.key(name), names.renamed(anything, columns));
    }
    for (const { name, columns, body } of tables) {
      commonTables.set(names.key(name), names.renamed(this.statement(body, scope), columns));
    }
    return scope;
  }

  #select(node: Select, parent: Scope): Columns {
    const scope: Scope = { ...this.#sources(node.from ?? [], parent), parent };
    const result = this.#fields(node.fields, scope);
    const aliases = new Set(node.fields.flatMap(({ alias }) => (alias ? this.names.key(alias) : [])));
    const aliased = [...aliases].map((key): Column => ({ key, name: key, origin: undefined }));
    const withAliases: Scope = { ...scope, parent: { ...nothing, columns: aliased, parent } };
    const isOutput = (value: SqlNode): boolean => {
      const [only, more] = value.kind === 'column' ? value.name : [];
      return only !== undefined && !more && result.columns.some(({ key }) => key === this.names.key(only));
    };
    const sorting = [...(node.orderBy ?? []).map(({ value }) => value), ...(node.distinctOn ?? [])];
    // A result column's name wins here, even if several tables have a column of that name.
    const grouping = (node.groupBy ?? []).filter((value) => this.names.family !== 'mysql' || !isOutput(value));
    this.#check(this.names.family === 'sqlite' ? withAliases : scope, node.where);
    this.#check(withAliases, grouping, node.having, node.windows, node.limit, node.offset);
    this.#check(
      withAliases,
      sorting.filter((value) => !isOutput(value)),
    );
    return result;
  }

  #compound(node: Compound, parent: Scope): Columns {
    const results = node.queries.map((query) => this.statement(query, parent));
    const { columns, open } = results[0] ?? nothing;
    // SQLite also sorts by the names and expressions of the later queries.
    if (this.names.family !== 'sqlite')
      this.#check({ ...this.names.derived({ columns, open }, undefined), parent }, node.orderBy);
    this.#check(parent, node.limit, node.offset);
    return { columns: columns.map((column) => ({ ...column, origin: undefined })), open };
  }

  #change(node: Change, parent: Scope): Columns {
    const target = this.names.table(node.table);
    const others = node.kind === 'update' ? node.from : node.kind === 'delete' ? node.using : undefined;
    const scope: Scope = { ...combine([target, this.#sources(others ?? [], parent)]), parent };
    if (node.kind === 'insert') this.#insert(node, scope, parent);
    else {
      if (node.kind === 'update') this.#assign(node.set, target, scope);
      this.#check(scope, node.where, node.orderBy, node.limit);
    }
    return this.#fields(node.returning ?? [], this.names.family === 'sqlite' ? target : scope);
  }

  #insert({ columns = [], source, upsert, onDuplicateKey }: Insert, target: Scope, parent: Scope): void {
    for (const column of columns) this.#target(column, target);
    if (source) this.statement(source, source.kind === 'values' && this.names.family === 'mysql' ? target : parent);
    const { relations } = this.names.derived(target, { name: 'excluded' });
    const conflict: Scope = { ...nothing, relations, parent: target };
    this.#check(conflict, upsert?.target, upsert?.targetWhere, upsert?.where);
    this.#assign(upsert?.set, target, conflict);
    if (!onDuplicateKey) return;
    const selected = source?.kind === 'select' ? this.#sources(source.from ?? [], parent) : nothing;
    this.#assign(onDuplicateKey, target, { ...target, parent: { ...selected, parent } });
  }

  #assign(assignments: Insert['onDuplicateKey'], target: Offer, scope: Scope): void {
    for (const { columns, value } of assignments ?? []) {
      for (const column of columns) this.#target(column, target);
      this.#check(scope, value);
    }
  }

  /** In PostgreSQL's `SET a.b`, the column is `a`. */
  #target(column: ColumnReference, target: Offer): void {
    const isField = this.names.family === 'postgres' && column.name.length > 1;
    this.names.column(isField ? { ...column, name: column.name.slice(0, 1) } : column, target);
  }

  #sources(sources: readonly Source[], parent: Scope): Offer {
    return sources.reduce((before, source) => combine([before, this.#source(source, before, parent)]), nothing);
  }

  #source(source: Source, before: Offer, parent: Scope): Offer {
    if (source.kind === 'table') return this.names.source(source, parent);
    if (source.kind === 'join') return this.#join(source, before, parent);
    const { body, lateral, alias, columns } = source;
    const scope: Scope = lateral || body.kind === 'call' ? { ...before, parent } : parent;
    if (body.kind === 'call') this.#check(scope, body);
    const result = this.names.renamed(body.kind === 'call' ? anything : this.statement(body, scope), columns);
    return this.names.derived(result, alias ?? (body.kind === 'call' ? body.name.at(-1) : undefined));
  }

  #join(join: Join, before: Offer, parent: Scope): Offer {
    const { names } = this;
    const left = this.#source(join.left, before, parent);
    const right = this.#source(join.right, combine([before, left]), parent);
    const using = (join.using ?? []).map((name) => names.key(name));
    const offer = joinOffer(join, left, right, using, names.family);
    this.#check({ ...offer, parent: names.family === 'sqlite' ? { ...before, parent } : parent }, join.on);
    return offer;
  }

  #fields(fields: readonly Field[], scope: Scope): Columns {
    let open = false;
    const columns = fields.flatMap((field): readonly Column[] => {
      const { value, alias } = field;
      if (value.kind === 'star') {
        const all = this.#star(field, value, scope);
        open ||= all.open;
        return all.columns;
      }
      if (value.kind !== 'column') this.#check(scope, value);
      const column = value.kind === 'column' ? this.names.column(value, scope) : undefined;
      if (column && !alias) return [column];
      return [this.names.named(alias ?? (value.kind === 'column' ? value.name.at(-1) : undefined), column?.origin)];
    });
    return { columns, open };
  }

  #star(field: Field, { table }: Star, scope: Scope): Columns {
    const place = table ? this.names.relation(table, scope) : scope;
    const columns = place.columns.filter(({ hidden }) => !hidden);
    const references = columns.flatMap(({ reference }) => (reference ? [reference] : []));
    const spelled = references.map((name) => JSON.stringify(name.map((part) => this.names.key(part))));
    const isClear = ({ key, reference }: Column): boolean =>
      reference?.length !== 1 || scope.columns.filter((other) => other.key === key).length === 1;
    if (!place.open && columns.length > 0 && new Set(spelled).size === columns.length && columns.every(isClear)) {
      this.expansions.set(
        field,
        references.map((name) => ({ kind: 'field', value: { kind: 'column', name } })),
      );
    }
    return { columns, open: place.open };
  }

  #check(scope: Scope, ...groups: Nodes[]): void {
    for (const node of groups.flat()) {
      if (node?.kind === 'column') this.names.column(node, scope);
      else if (node?.kind === 'star' && node.table) this.names.relation(node.table, scope);
      else if (node?.kind === 'subquery') this.statement(node.query, scope);
      else if (node) this.#check(scope, childrenOf(node));
    }
  }
}
