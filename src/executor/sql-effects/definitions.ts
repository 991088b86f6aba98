import type { Edit } from '../../core/schema/edit.ts';
import type { Token } from '../../core/sql/token.ts';
import { labelOf, loss, type Effect, type Store, type WrittenName } from './effect.ts';
import type { Reader } from './reader.ts';

/** After ALTER TABLE ... ADD or DROP, these words begin something other than a column. */
const NOT_A_COLUMN = /^(?:CONSTRAINT|INDEX|KEY|PRIMARY|FOREIGN|UNIQUE|CHECK|PERIOD|FULLTEXT|SPATIAL)$/;
/** In a column's definition, what may follow its type. */
const AFTER_TYPE = `NOT NULL DEFAULT AUTO_INCREMENT COMMENT COLLATE CHARACTER CHARSET FIRST AFTER PRIMARY UNIQUE KEY ON
  CHECK CONSTRAINT REFERENCES VISIBLE INVISIBLE USING GENERATED AS`.split(/\s+/);

export const cascadeReason = 'drops the columns and tables that depend on it';

export function dropEffects(reader: Reader): Effect[] {
  reader.skipAny('TEMPORARY');
  const noun = reader.choose('table', 'tables', 'schema', 'database', 'sequence', 'owned by');
  if (noun)
    return namesIn(reader).map((name) =>
      loss(name, `drops ${noun === 'owned by' ? 'all that the role owns' : `the ${noun} and what it holds`}`),
    );
  const cascades = reader.choose('type', 'domain', 'extension', 'collation') && reader.has('CASCADE');
  return cascades ? namesIn(reader).map((name) => loss(name, cascadeReason)) : [];
}

export function truncateEffects(reader: Reader): Effect[] {
  return namesIn(reader).map((name) => loss(name, 'empties the table'));
}

export function createEffects(reader: Reader): Effect[] {
  const replaces = reader.accept('OR', 'REPLACE');
  reader.skipAny('GLOBAL', 'LOCAL', 'TEMP', 'TEMPORARY', 'UNLOGGED');
  const noun = reader.choose('table', 'database', 'schema', 'sequence');
  if (!noun) return reader.until('AS').has('VIEW') ? [{ kind: 'move' }] : [];
  if (reader.accept('IF', 'NOT', 'EXISTS')) return [];
  const table = reader.name();
  if (replaces) return [loss(table.label, `replaces the ${noun} and what it holds`)];
  return noun === 'table' ? [{ kind: 'create', table }] : [];
}

export function alterEffects(reader: Reader): Effect[] {
  const ignores = reader.skipAny('ONLINE', 'IGNORE').includes('IGNORE');
  if (reader.accept('TYPE') && reader.has('DROP')) {
    return [loss(reader.name().label, 'drops an attribute, with the values that columns hold in it')];
  }
  if (!reader.accept('TABLE')) return reader.has('RENAME', 'SCHEMA') ? [{ kind: 'move' }] : [];
  reader.skipAny('IF', 'EXISTS', 'ONLY');
  const table = reader.name();
  reader.skipAny('*', 'NOWAIT');
  if (reader.accept('WAIT')) reader.index++;
  const effects = reader.items().flatMap((clause) => clauseEffects(clause, table));
  return ignores ? [loss(table.label, 'drops or cuts the rows that do not fit'), ...effects] : effects;
}

function clauseEffects(clause: Reader, table: WrittenName): Effect[] {
  const verb = clause.choose('add', 'drop', 'truncate', 'alter', 'modify', 'change');
  if (!verb) return clause.has('RENAME', 'SCHEMA', 'ATTACH', 'EXCHANGE', 'INHERIT') ? [{ kind: 'move' }] : [];
  if (NOT_A_COLUMN.test(clause.keyword())) return [];
  const words = clause.skipAny('COLUMN', 'PARTITION', 'IF', 'NOT', 'EXISTS');
  const store = { table, column: clause.name() };
  if (verb === 'add') return words.includes('IF') ? [] : [{ kind: 'create', ...store }];
  if (verb === 'drop' || verb === 'truncate') return [loss(labelOf(store), 'drops it and its values')];
  if (verb === 'alter') return clause.choose('type', 'set data type') ? [retype(clause, store)] : [];
  const renames = verb === 'change' && clause.name().label !== store.column.label;
  return [retype(clause, store), ...(renames ? [{ kind: 'move' } as const] : [])];
}

function retype(definition: Reader, store: Required<Store>): Effect {
  // A type may itself begin with CHARACTER.
  const first = definition.rest.slice(0, 1);
  definition.index++;
  const type = textOf([...first, ...definition.until(...AFTER_TYPE).tokens]);
  const object = labelOf(store);
  if (definition.has('USING'))
    return { kind: 'write', ...store, hazard: { kind: 'overwrites-values', object, reason: 'converts its values' } };
  if (definition.has('AS')) {
    const reason = 'replaces its values with computed ones';
    return { kind: 'write', ...store, hazard: { kind: 'data-loss', object, reason } };
  }
  definition.until('NOT');
  const [name = '', schema] = store.table.parts.toReversed();
  const notNull = definition.at('NOT', 'NULL');
  const edit: Edit = {
    action: 'alter',
    subject: { kind: 'column', table: { schema, name }, object: { name: store.column.label, type, notNull } },
    attributes: notNull ? ['type', 'notNull'] : ['type'],
  };
  return { kind: 'retype', ...store, edit };
}

function namesIn(reader: Reader): string[] {
  return reader.items().map((item) => {
    item.skipAny('TABLE', 'IF', 'EXISTS', 'ONLY');
    return item.name().label;
  });
}

function textOf(tokens: readonly Token[]): string {
  return tokens.map(({ text, start }, at) => (start > (tokens[at - 1]?.end ?? start) ? ` ${text}` : text)).join('');
}
