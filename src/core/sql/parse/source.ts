import type { Row } from '../tree/expressions.ts';
import { dependsOnGrouping } from '../tree/joins.ts';
import type { DerivedSource, Join, Query, Source, Values } from '../tree/statements.ts';
import { readCall } from './call.ts';
import type { Cursor } from './cursor.ts';

export function readSources(cursor: Cursor): Source[] {
  const sources = cursor.list(() => readJoins(cursor, readSource(cursor)));
  const regroup = cursor.family === 'sqlite' && sources.slice(1).some(dependsOnGrouping);
  return regroup ? [sources.reduce((left, right) => joinFirst(cursor, left, right))] : sources;
}

export function readValues(cursor: Cursor): Values {
  const readRow = (): Row => ({
    kind: 'row',
    items: cursor.parenthesised(() => (cursor.at(')') && cursor.family === 'mysql' ? [] : cursor.expressions())),
  });
  return { kind: 'values', rows: cursor.list(readRow) };
}

/** Joins that were written in parentheses, which a comma before them does not reach into. */
const enclosed = new WeakSet<Source>();

/** `left, a JOIN b` as `left JOIN a JOIN b`. */
function joinFirst(cursor: Cursor, left: Source, right: Source): Join {
  if (right.kind !== 'join' || enclosed.has(right)) return { kind: 'join', type: 'inner', left, right };
  return { ...right, left: cursor.nested(() => joinFirst(cursor, left, right.left)) };
}

function readJoins(cursor: Cursor, first: Source): Source {
  for (let left = first; ;) {
    const natural = cursor.accept('NATURAL') || undefined;
    const type = cursor.choose('inner', 'cross', 'left', 'right', 'full');
    if (!natural && !type && !cursor.at('JOIN')) return left;
    // To MySQL, FULL is an alias.
    if (type === 'full' && cursor.family === 'mysql') cursor.fail();
    const outer = type === 'left' || type === 'right' || type === 'full';
    if (outer) cursor.accept('OUTER');
    cursor.expect('JOIN');
    const right = readSource(cursor);
    const conditional = !natural && !cursor.at('ON', 'CONFLICT') && !cursor.at('ON', 'DUPLICATE');
    const on = conditional ? cursor.condition('ON') : undefined;
    const using = conditional && !on ? cursor.after('USING', () => cursor.names() ?? cursor.fail()) : undefined;
    const cross = type === 'cross' && !(natural || on || using);
    left = { kind: 'join', type: outer || cross ? type : 'inner', natural, left, right, on, using };
  }
}

function readSource(cursor: Cursor): Source {
  const lateral = (cursor.family !== 'sqlite' && cursor.accept('LATERAL')) || undefined;
  const derived = (body: DerivedSource['body']): DerivedSource => {
    const alias = cursor.alias();
    return { kind: 'derived', lateral, body, alias, columns: alias && cursor.names() };
  };
  if (cursor.at('(')) {
    const inside = cursor.parenthesised(() => readEnclosed(cursor));
    if (inside.kind === 'select' || inside.kind === 'compound' || inside.kind === 'values') return derived(inside);
    enclosed.add(inside);
    return lateral ? cursor.fail() : inside;
  }
  const name = cursor.qualifiedName((cursor.family === 'mysql' ? undefined : cursor.stringAsName()) ?? cursor.name());
  if (!cursor.at('(')) return lateral ? cursor.fail() : { kind: 'table', name, alias: cursor.alias() };
  const call = readCall(cursor, name);
  return call.kind === 'call' ? derived(call) : cursor.fail();
}

function readEnclosed(cursor: Cursor): Source | Query | Values {
  if (cursor.atQuery()) return cursor.grammar.query(cursor);
  if (cursor.accept('VALUES')) return readValues(cursor);
  const first = readSource(cursor);
  const body = first.kind === 'derived' && !first.alias && !first.lateral ? first.body : undefined;
  const isQuery = (body?.kind === 'select' || body?.kind === 'compound') && (cursor.at(')') || cursor.atQueryTail());
  return isQuery ? cursor.grammar.query(cursor, body) : readJoins(cursor, first);
}
