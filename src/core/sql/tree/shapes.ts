import { VALUE_TYPES } from '../../values/value-type.ts';
import type { Identifier } from './expressions.ts';
import { isOperator } from './operators.ts';
import type { NodeOf, SqlNode } from './statements.ts';

/** What one property of a node may hold. */
export interface Slot {
  readonly accepts: (value: unknown) => boolean;
  readonly optional?: boolean;
}

const slot = (accepts: Slot['accepts']): Slot => ({ accepts });
const maybe = ({ accepts }: Slot): Slot => ({ accepts, optional: true });
const oneOf = (...values: readonly unknown[]): Slot => slot((value) => values.includes(value));
const matching = (pattern: RegExp): Slot => slot((value) => typeof value === 'string' && pattern.test(value));
const node = (...kinds: SqlNode['kind'][]): Slot =>
  slot((value) => kinds.includes((value as SqlNode | undefined)?.kind as SqlNode['kind']));
const any = ({ accepts }: Slot): Slot =>
  slot((value) => Array.isArray(value) && [...(value as unknown[])].every(accepts));
const some = (item: Slot): Slot => slot((value) => any(item).accepts(value) && (value as unknown[]).length > 0);

const text = slot((value) => typeof value === 'string');
const flag = maybe(oneOf(true, false));
const identifier = slot((value) => matching(/^[^\0]+$/).accepts((value as Identifier | undefined)?.name));
const name = some(identifier);
const names = maybe(name);
const words = matching(/^[A-Za-z_]\w*(?: [A-Za-z_]\w*)*$/);

const typeWord = String.raw`(?:[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*|"[^"\\\0]+")`;
export const typeName = new RegExp(
  String.raw`^${typeWord}(?:[ .]${typeWord}| ?\(-?\w+(?:, ?-?\w+)*\)){0,12}(?:\[\d*\]){0,12}$`,
);

const expressionKinds: readonly SqlNode['kind'][] = [
  ...(['literal', 'variable', 'column', 'star', 'keyword', 'session-variable', 'operation', 'call'] as const),
  ...(['worded-call', 'case', 'cast', 'typed-literal', 'interval', 'collate', 'subquery', 'row'] as const),
  ...(['array', 'subscript'] as const),
];

const expression = node(...expressionKinds);
const clause = maybe(expression);
const expressions = maybe(some(expression));
const query = node('select', 'compound');
const source = node('table', 'derived', 'join');
const orderBy = maybe(some(node('ordering')));
const assignments = some(node('assignment'));
const returning = maybe(some(node('field')));
const resolution = maybe(oneOf('replace', 'ignore', 'abort', 'fail', 'rollback'));
const head = { with: maybe(node('with')) };
const tail = { orderBy, limit: clause, offset: clause, lock: maybe(node('lock')) };
const filter = { where: clause, orderBy, limit: clause };
const transactionEnd = {
  name: maybe(identifier),
  chain: flag,
  force: maybe(some(node('literal'))),
  comment: maybe(node('literal')),
  write: maybe(words),
};

type Shapes = { readonly [Kind in SqlNode['kind']]: Record<Exclude<keyof NodeOf<Kind>, 'kind'>, Slot> };

/** Every node's properties, in the order of its SQL. Text that is written into SQL as it is has a pattern here. */
export const shapes: Shapes = {
  literal: {
    type: oneOf('null', 'boolean', 'number', 'string', 'binary', 'bits'),
    text,
    charset: maybe(matching(/^(?:n|_\w*)$/)),
  },
  variable: {
    name: matching(/./s),
    type: oneOf(...VALUE_TYPES),
    nullable: oneOf(true, false),
    description: maybe(text),
    default: maybe(node('literal')),
  },
  column: { name },
  star: { table: names },
  keyword: { word: words },
  'session-variable': { text: matching(/^@@?[\w$.\u0080-\uffff]+$/) },
  operation: { operator: slot((value) => typeof value === 'string' && isOperator(value)), operands: some(expression) },
  call: {
    name,
    distinct: flag,
    args: any(expression),
    orderBy,
    separator: clause,
    withinGroup: orderBy,
    filter: clause,
    over: maybe(node('window')),
    overName: maybe(identifier),
  },
  'worded-call': { name: words, parts: some(expression) },
  window: { name: maybe(identifier), base: maybe(identifier), partitionBy: expressions, orderBy, frame: expressions },
  case: { subject: clause, branches: some(node('when')), otherwise: clause },
  when: { when: expression, result: expression },
  cast: { value: expression, type: matching(typeName) },
  'typed-literal': { type: words, value: node('literal') },
  interval: { value: expression, unit: maybe(words) },
  collate: { value: expression, collation: name },
  subquery: { query },
  row: { items: any(expression) },
  array: { items: any(expression) },
  subscript: { value: expression, indexes: some(expression) },

  field: { value: expression, alias: maybe(identifier) },
  ordering: { value: expression, descending: flag, nulls: maybe(oneOf('first', 'last')) },
  table: { name, alias: maybe(identifier) },
  derived: {
    lateral: flag,
    body: node('select', 'compound', 'values', 'call'),
    alias: maybe(identifier),
    columns: names,
  },
  join: {
    type: oneOf('inner', 'left', 'right', 'full', 'cross'),
    natural: flag,
    left: source,
    right: source,
    on: clause,
    using: names,
  },
  with: { recursive: flag, tables: some(node('common-table')) },
  'common-table': {
    name: identifier,
    columns: names,
    materialized: flag,
    body: node('select', 'compound', 'values', 'insert', 'update', 'delete'),
  },
  lock: {
    strength: oneOf('update', 'no key update', 'share', 'key share'),
    of: names,
    wait: maybe(oneOf('nowait', 'skip locked')),
  },
  values: { rows: some(node('row')) },
  assignment: { columns: some(node('column')), value: expression },
  upsert: {
    target: expressions,
    targetWhere: clause,
    constraint: maybe(identifier),
    set: maybe(assignments),
    where: clause,
  },

  select: {
    ...head,
    distinct: flag,
    distinctOn: expressions,
    fields: some(node('field')),
    from: maybe(some(source)),
    where: clause,
    groupBy: expressions,
    having: clause,
    windows: maybe(some(node('window'))),
    ...tail,
  },
  compound: { ...head, operator: matching(/^(?:UNION|INTERSECT|EXCEPT)(?: ALL)?$/), queries: some(query), ...tail },
  insert: {
    ...head,
    resolution,
    table: node('table'),
    columns: maybe(some(node('column'))),
    source: maybe(node('values', 'select', 'compound')),
    upsert: maybe(node('upsert')),
    onDuplicateKey: maybe(assignments),
    returning,
  },
  update: {
    ...head,
    resolution,
    table: node('table'),
    set: assignments,
    from: maybe(some(source)),
    ...filter,
    returning,
  },
  delete: { ...head, table: node('table'), using: maybe(some(source)), ...filter, returning },
  begin: {
    name: maybe(identifier),
    locking: maybe(oneOf('deferred', 'immediate', 'exclusive')),
    isolation: maybe(oneOf('read-uncommitted', 'read-committed', 'repeatable-read', 'serializable')),
    readOnly: flag,
  },
  commit: transactionEnd,
  rollback: transactionEnd,
  savepoint: { name: identifier },
  'rollback-savepoint': { name: identifier },
  'release-savepoint': { name: identifier },
  unknown: { parts: some(slot((part) => text.accepts(part) || node('variable').accepts(part))) },
};
