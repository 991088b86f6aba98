import {
  emptyTable,
  type Check,
  type Column,
  type ForeignKey,
  type Index,
  type Key,
  type Table,
} from '../../../core/schema/table.ts';
import { settleEncoding, type Encoding } from '../model/collations.ts';
import { sparse } from '../model/sparse.ts';
import { qualified } from '../syntax.ts';
import { Cursor } from '../syntax/cursor.ts';
import { readPartitioning } from '../syntax/partitions.ts';
import { canonicalEngine, plainOptions, type TableOptions } from '../model/table-options.ts';
import { readColumn } from './columns.ts';
import { readCheck, readForeignKey, readIndex } from './constraints.ts';
import type { Reading } from './reading.ts';

/** Text of a table's definition that the model has no place for. */
export interface Unknown {
  readonly kind: 'table' | 'column' | 'index' | 'constraint';
  /** The part's name. */
  readonly name?: string;
  readonly text: string;
}

/** What one line defines, and the text in it that is not understood. */
type Line =
  | { readonly kind: 'column' | 'index' | 'check' | 'foreignKey'; readonly value: Part; readonly unknown: string }
  | { readonly kind: 'other'; readonly unknown: string };

type Part = Column | Index | Check | ForeignKey;

interface Tail {
  readonly options: TableOptions;
  readonly comment?: string;
  readonly unknown?: string;
}

/** The server escapes line breaks in strings, so outside a quoted name each one ends a definition. */
const line = /(?:[^\n`']+|`[^`]*`|'(?:[^'\\]|\\.)*')+/gs;

/**
 * Reads SHOW CREATE TABLE, which alone shows all of a table, and shows temporary ones too. Every token is either
 * understood or reported. Schemas repeat themselves, so each distinct line is read once.
 */
export class TableReader {
  readonly #reading: Reading;
  readonly #lines = new Map<string, Line>();
  readonly #tails = new Map<string, Tail>();

  constructor(reading: Reading) {
    this.#reading = reading;
  }

  read(name: string, text: string): { table: Table; unknown: Unknown[] } {
    const lines = text.match(line) ?? [];
    const end = lines.findIndex((each) => each.startsWith(')'));
    const tail = this.#tail(lines.slice(end).join('\n').slice(1));
    const parts = {
      column: [] as Column[],
      index: [] as Index[],
      check: [] as Check[],
      foreignKey: [] as ForeignKey[],
    };
    const unknown: Unknown[] = tail.unknown ? [{ kind: 'table', text: tail.unknown }] : [];
    for (const each of lines.slice(1, end)) {
      const read = this.#line(each.endsWith(',') ? each.slice(0, -1) : each, tail.options);
      if (read.kind === 'other') unknown.push({ kind: 'table', text: read.unknown });
      else {
        (parts[read.kind] as object[]).push(read.value);
        const kind = read.kind === 'column' || read.kind === 'index' ? read.kind : 'constraint';
        if (read.unknown) unknown.push({ kind, name: read.value.name, text: read.unknown });
      }
    }
    const primary = parts.index.find((index) => index.name === 'PRIMARY');
    const table: Table = {
      ...emptyTable({ name }),
      ...(tail.comment && { comment: tail.comment }),
      columns: parts.column,
      ...(primary && { primaryKey: asKey(primary) }),
      checks: parts.check,
      foreignKeys: parts.foreignKey,
      indexes: parts.index.filter((index) => index !== primary),
      mysql: tail.options,
    };
    return { table, unknown };
  }

  #line(text: string, table: Encoding): Line {
    const key = `${table.collation}${text}`;
    let read = this.#lines.get(key);
    if (!read) this.#lines.set(key, (read = readLine(new Cursor(text), table, this.#reading)));
    return read;
  }

  #tail(text: string): Tail {
    // The counter is data, and no part of the schema.
    const key = text.replace(/^( ENGINE=\w+) AUTO_INCREMENT=\d+/, '$1');
    let tail = this.#tails.get(key);
    if (!tail) this.#tails.set(key, (tail = readTail(new Cursor(key), this.#reading)));
    return tail;
  }
}

function asKey({ columns, comment, method, mysql }: Index): Key {
  const stated = method === 'btree' || method === 'hash' ? method : undefined;
  return sparse<Key>({ columns, comment, mysql: { method: stated, keyBlockSize: mysql?.keyBlockSize } });
}

function readLine(cursor: Cursor, table: Encoding, reading: Reading): Line {
  if (cursor.peek()?.kind === 'quoted') return { kind: 'column', ...readColumn(cursor, table, reading) };
  const index = readIndex(cursor, reading);
  if (index) return { kind: 'index', value: index, unknown: cursor.rest() };
  const name = cursor.accept('CONSTRAINT') ? cursor.value() : '';
  if (cursor.accept('CHECK')) return { kind: 'check', value: readCheck(cursor, name, reading), unknown: cursor.rest() };
  if (cursor.accept('FOREIGN', 'KEY'))
    return { kind: 'foreignKey', value: readForeignKey(cursor, name, reading), unknown: cursor.rest() };
  return { kind: 'other', unknown: cursor.sql.trim() };
}

function readTail(cursor: Cursor, { defaultCollations }: Reading): Tail {
  const found = new Map<string, string>();
  const unknown: string[] = [];
  let systemVersioning = false;
  while (!cursor.done && !cursor.at('PARTITION', 'BY')) {
    if (cursor.accept('WITH', 'SYSTEM', 'VERSIONING')) {
      systemVersioning = true;
      continue;
    }
    const phrase = cursor.choose('default charset', 'data directory', 'index directory');
    const { text } = cursor.peek() ?? { text: '' };
    const keyword = phrase ?? cursor.value().toLowerCase();
    if (!cursor.accept('=')) unknown.push(text);
    // The value may hold a password.
    else if (keyword === 'connection' && cursor.value() !== undefined) unknown.push(text);
    else if (cursor.at('(')) found.set(keyword, cursor.list(() => qualified(cursor.dottedName())).join(', '));
    else found.set(keyword, cursor.value());
  }
  const take = (keyword: string): string | undefined => {
    const value = found.get(keyword.toLowerCase());
    found.delete(keyword.toLowerCase());
    return value;
  };
  const plain = plainOptions.map(({ key, keyword, form }) => [
    key,
    form === 'flag' ? take(keyword) === '1' : take(keyword),
  ]);
  const stated = { charset: take('default charset'), collation: take('collate') };
  const encoding = settleEncoding(stated, {}, defaultCollations);
  const engine = canonicalEngine(take('engine') ?? 'InnoDB');
  const comment = take('comment');
  const partitioning = cursor.accept('PARTITION', 'BY') ? readPartitioning(cursor) : {};
  const own = { engine, ...encoding, ...(Object.fromEntries(plain) as TableOptions), autoIncrement: undefined };
  const options = sparse({ ...own, options: engineOptions(found, engine), systemVersioning, ...partitioning });
  return { options, comment, unknown: [...unknown, cursor.rest()].join(' ').trim() || undefined };
}

/** Options that the server prints though they are the default. */
const implied = new Set(['compression=none', 'encryption=n']);

export function engineOptions(
  options: Iterable<readonly [string, string]>,
  engine: string,
): Record<string, string> | undefined {
  const entries = [...options]
    .map(([name, value]) => [name.toLowerCase(), value] as const)
    .filter(([name, value]) => !implied.has(`${name}=${value.toLowerCase()}`))
    .filter(([name, value]) => !(engine === 'Aria' && name === 'page_checksum' && value === '1'));
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
