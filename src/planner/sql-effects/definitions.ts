import type { Edit } from '../../core/schema/edit.ts';
import type { Token } from '../../core/sql/token.ts';
import { identifyStore, identifyWritten, loss, write, type Effect, type Store, type WrittenName } from './effect.ts';
import type { Reader } from './reader.ts';

/** After ALTER TABLE ... ADD or DROP, these words begin something other than a column. */
export const NOT_A_COLUMN = /^(?:CONSTRAINT|INDEX|KEY|PRIMARY|FOREIGN|UNIQUE|CHECK|PERIOD|FULLTEXT|SPATIAL)$/;
/** In a column's definition, what may follow its type. */
const AFTER_TYPE = `NOT NULL DEFAULT AUTO_INCREMENT COMMENT COLLATE CHARACTER CHARSET FIRST AFTER PRIMARY UNIQUE KEY ON
  CHECK CONSTRAINT REFERENCES VISIBLE INVISIBLE USING GENERATED AS`.split(/\s+/);

export const cascadeReason = 'drops the columns and tables that depend on it';

export function dropEffects(reader: Reader): Effect[] {
  reader.skipAny('TEMPORARY');
  const noun = reader.choose('table', 'tables', 'schema', 'database', 'sequence', 'owned by');
  if (noun === 'owned by') return lossesIn(reader, 'role', 'drops all that the role owns');
  if (noun) return lossesIn(reader, noun === 'tables' ? 'table' : noun, `drops the ${noun} and what it holds`);
  const cascading = reader.choose('type', 'domain', 'extension', 'collation');
  return cascading && reader.has('CASCADE') ? lossesIn(reader, cascading, cascadeReason) : [];
}

/** A stored program that is created, replaced or dropped. */
export function programEffects(reader: Reader, sql: string): Effect[] {
  const verb = reader.choose('create or replace', 'create', 'drop');
  if (reader.at('DEFINER')) reader.until('AGGREGATE', 'FUNCTION', 'PROCEDURE', 'TRIGGER', 'EVENT', 'VIEW');
  reader.skipAny('AGGREGATE');
  const kind = reader.choose('function', 'procedure', 'trigger', 'event');
  if (!verb || !kind) return [];
  reader.skipAny('IF', 'NOT', 'EXISTS');
  const { schema, name } = identifyWritten(kind, reader.name());
  const subject = { kind: 'sqlObject', object: { kind, schema, name, sql } } as const;
  const edit: Edit =
    verb === 'create or replace' ? { action: 'alter', subject, attributes: ['sql'] } : { action: verb, subject };
  return [{ kind: 'program', edit }];
}

export function truncateEffects(reader: Reader): Effect[] {
  return lossesIn(reader, 'table', 'empties the table');
}

export function createEffects(reader: Reader): Effect[] {
  const replaces = reader.accept('OR', 'REPLACE');
  reader.skipAny('GLOBAL', 'LOCAL', 'TEMP', 'TEMPORARY', 'UNLOGGED');
  const noun = reader.choose('table', 'database', 'schema', 'sequence');
  if (!noun) return reader.until('AS').has('VIEW') ? [{ kind: 'move' }] : [];
  if (reader.accept('IF', 'NOT', 'EXISTS')) return [];
  const table = reader.name();
  if (replaces) return [loss(identifyWritten(noun, table), `replaces the ${noun} and what it holds`)];
  return noun === 'table' ? [{ kind: 'create', table }] : [];
}

export function alterEffects(reader: Reader): Effect[] {
  const ignores = reader.skipAny('ONLINE', 'IGNORE').includes('IGNORE');
  if (reader.accept('TYPE') && reader.has('DROP')) {
    return [
      loss(identifyWritten('type', reader.name()), 'drops an attribute, with the values that columns hold in it'),
    ];
  }
  if (!reader.accept('TABLE')) return reader.has('RENAME', 'SCHEMA') ? [{ kind: 'move' }] : [];
  reader.skipAny('IF', 'EXISTS', 'ONLY');
  const table = reader.name();
  reader.skipAny('*', 'NOWAIT');
  if (reader.accept('WAIT')) reader.index++;
  const { rest } = reader;
  const lists = rest.some(({ keyword }, at) => keyword === 'VALUES' && rest[at + 1]?.keyword === 'IN');
  const effects: Effect[] = [
    { kind: 'alter', table },
    ...(reader.at('REORGANIZE') && lists ? [{ kind: 'relist', table } as const] : []),
    ...reader.items().flatMap((clause) => clauseEffects(clause, table)),
  ];
  return ignores ? [loss(identifyStore({ table }), 'drops or cuts the rows that do not fit'), ...effects] : effects;
}

function clauseEffects(clause: Reader, table: WrittenName): Effect[] {
  const setting = clause.choose('lock', 'algorithm');
  if (setting) return clause.has(setting === 'lock' ? 'NONE' : 'INSTANT') ? [{ kind: 'non-blocking' }] : [];
  const verb = clause.choose('add', 'drop', 'truncate', 'alter', 'modify', 'change');
  if (!verb) return clause.has('RENAME', 'SCHEMA', 'ATTACH', 'EXCHANGE', 'INHERIT') ? [{ kind: 'move' }] : [];
  if (NOT_A_COLUMN.test(clause.keyword())) return [];
  const words = clause.skipAny('COLUMN', 'PARTITION', 'IF', 'NOT', 'EXISTS');
  const store = { table, column: clause.name() };
  if (verb === 'add') return words.includes('IF') ? [] : [{ kind: 'create', ...store }];
  if (verb === 'drop' || verb === 'truncate') {
    return [
      loss(identifyStore(store, words.includes('PARTITION') ? 'partition' : 'column'), 'drops it and its values'),
    ];
  }
  if (verb === 'alter') return clause.choose('type', 'set data type') ? [retype(clause, store)] : [];
  const renames = verb === 'change' && clause.name().parts[0] !== store.column.parts[0];
  return [retype(clause, store), ...(renames ? [{ kind: 'move' } as const] : [])];
}

function retype(definition: Reader, store: Required<Store>): Effect {
  // A type may itself begin with CHARACTER.
  const first = definition.rest.slice(0, 1);
  definition.index++;
  const type = textOf([...first, ...definition.until(...AFTER_TYPE).tokens]);
  if (definition.has('USING')) return write('overwrites-values', store, 'converts its values');
  if (definition.has('AS')) return write('data-loss', store, 'replaces its values with computed ones');
  definition.until('NOT');
  const [name = '', schema] = store.table.parts.toReversed();
  const notNull = definition.at('NOT', 'NULL');
  const edit: Edit = {
    action: 'alter',
    subject: {
      kind: 'column',
      table: { schema, name },
      object: { name: store.column.parts.at(-1) ?? '', type, notNull },
    },
    attributes: notNull ? ['type', 'notNull'] : ['type'],
  };
  return { kind: 'retype', ...store, edit };
}

function lossesIn(reader: Reader, kind: string, reason: string): Effect[] {
  return reader.items().map((item) => {
    item.skipAny('TABLE', 'IF', 'EXISTS', 'ONLY');
    return loss(identifyWritten(kind, item.name()), reason);
  });
}

function textOf(tokens: readonly Token[]): string {
  return tokens.map(({ text, start }, at) => (start > (tokens[at - 1]?.end ?? start) ? ` ${text}` : text)).join('');
}
