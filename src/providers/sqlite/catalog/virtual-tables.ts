import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { fold } from '../syntax.ts';
import { Cursor } from '../syntax/cursor.ts';

export interface Module {
  /** Folded. */
  readonly name: string;
  readonly columns: readonly string[];
  /** How many of them, at the end, are marked with `+`. */
  readonly auxiliary: number;
  /** The `key = value` arguments, by folded key. */
  readonly options: ReadonlyMap<string, string>;
}

const fts4 = ['content', 'segments', 'segdir', 'docsize', 'stat'];
const rtree = ['node', 'parent', 'rowid'];
const suffixes = new Map([
  ['fts3', fts4],
  ['fts4', fts4],
  ['fts5', ['content', 'data', 'idx', 'docsize', 'config']],
  ['rtree', rtree],
  ['rtree_i32', rtree],
  ['geopoly', rtree],
  ['fts4aux', []],
  ['fts3tokenize', []],
  ['fts5vocab', []],
  ['dbstat', []],
]);

export function moduleOf({ sql }: SqlObject): Module {
  const cursor = new Cursor(sql);
  while (!cursor.done && !cursor.accept('USING')) cursor.skip(1);
  const name = fold(cursor.name());
  const columns: string[] = [];
  const options = new Map<string, string>();
  let auxiliary = 0;
  for (const argument of cursor.at('(') ? cursor.list() : []) {
    if (argument.accept('+')) auxiliary++;
    const first = argument.peek()?.value;
    if (first === undefined) continue;
    if (argument.peek(1)?.keyword === '=') options.set(fold(first), argument.peek(2)?.value ?? '');
    // FTS3 also takes `tokenize porter`.
    else if (fold(first) !== 'tokenize' || argument.remaining === 1) columns.push(first);
  }
  return { name, columns, auxiliary, options };
}

/** The folded names of the tables in which a virtual table keeps its data. Undefined for a module that we do not know. */
export function shadowNames(table: SqlObject): string[] | undefined {
  const { name, options } = moduleOf(table);
  // With external content, a table called x_content is the user's.
  const external = Boolean(options.get('content'));
  const own = suffixes.get(name)?.filter((suffix) => !(external && suffix === 'content'));
  return own?.map((suffix) => `${fold(table.name)}_${suffix}`);
}
