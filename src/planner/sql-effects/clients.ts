import { identify, type Identity } from '../../core/schema/identity.ts';
import { hazard } from '../hazard.ts';
import { NOT_A_COLUMN } from './definitions.ts';
import { identifyWritten, type Effect, type WriteRules, type WrittenName } from './effect.ts';
import { Reader } from './reader.ts';

const given = { sql: '' };

/** What a statement does to the keys, defaults and privileges that clients rely on. */
export function clientEffects(reader: Reader): Effect[] {
  if (reader.at('GRANT') || reader.at('REVOKE') || reader.at('ALTER', 'DEFAULT', 'PRIVILEGES'))
    return [granting(reader)];
  const verb = reader.choose('create', 'alter', 'drop');
  if (verb && reader.accept('POLICY')) {
    reader.until('ON');
    reader.accept('ON');
    return [privileges(identifyWritten('table', reader.name()))];
  }
  if (verb === 'drop' && reader.accept('INDEX')) return droppedIndexes(reader);
  if (verb === 'create' && reader.accept('UNIQUE', 'INDEX')) {
    reader.until('ON');
    reader.skipAny('ON', 'ONLY');
    const table = reader.name();
    return reader.has('WHERE') ? [] : [addedKey(reader, table)];
  }
  reader.skipAny('ONLINE', 'IGNORE', 'MATERIALIZED');
  const noun = verb === 'alter' && reader.keyword().toLowerCase();
  if (!noun) return [];
  reader.index++;
  reader.skipAny('IF', 'EXISTS', 'ONLY');
  const name = reader.name();
  return reader.items().flatMap((clause) => {
    if (secures(new Reader(clause.tokens))) return privileges(identifyWritten(noun, name));
    return noun === 'table' ? clauseEffects(clause, name) : [];
  });
}

function privileges(identity: Identity): Effect {
  return { kind: 'hazard', hazard: hazard('changes-privileges', identity, 'changes who may use it') };
}

/** Goes by the roles, since one statement may name many objects or none. */
function granting(reader: Reader): Effect {
  reader.until('TO', 'FROM');
  reader.index++;
  return privileges(identify('role', { name: reader.peek()?.value ?? '' }));
}

function secures(clause: Reader): boolean {
  clause.until('OWNER', 'ROW');
  return clause.at('OWNER', 'TO') || clause.at('ROW', 'LEVEL', 'SECURITY');
}

function droppedIndexes(reader: Reader): Effect[] {
  reader.skipAny('CONCURRENTLY', 'IF', 'EXISTS');
  return reader.items().map((item) => {
    const name = item.name();
    return { kind: 'drop-key', name, table: item.accept('ON') ? item.name() : undefined };
  });
}

function addedKey(reader: Reader, table: WrittenName): Effect {
  reader.until('(');
  reader.accept('(');
  const parts = reader.until(')').items();
  return { kind: 'add-key', table, columns: parts.map((part) => part.name().parts[0] ?? '') };
}

function clauseEffects(clause: Reader, table: WrittenName): Effect[] {
  const verb = clause.choose('add', 'drop', 'alter', 'modify', 'change');
  if (verb === 'drop') {
    if (clause.accept('PRIMARY')) return [{ kind: 'drop-key', table }];
    if (!clause.choose('constraint', 'index', 'key')) return [];
    clause.accept('IF', 'EXISTS');
    return [{ kind: 'drop-key', table, name: clause.name() }];
  }
  if (verb === 'add' && clause.accept('CONSTRAINT')) clause.until('UNIQUE', 'PRIMARY');
  if (verb === 'add' && clause.choose('unique', 'primary')) return [addedKey(clause, table)];
  if (!verb || clause.done || NOT_A_COLUMN.test(clause.keyword())) return [];
  clause.skipAny('COLUMN', 'IF', 'NOT', 'EXISTS');
  const column = clause.name();
  if (verb === 'change') clause.name();
  const attributes = verb === 'alter' ? changed(clause) : defined(clause);
  return attributes ? [{ kind: 'column', table, column, isNew: verb === 'add', attributes }] : [];
}

function changed(clause: Reader): WriteRules | undefined {
  if (clause.accept('SET', 'DEFAULT')) return { default: clause.at('NULL') ? undefined : given };
  if (clause.at('DROP', 'DEFAULT')) return { default: undefined };
  if (clause.at('SET', 'NOT', 'NULL') || clause.at('DROP', 'NOT', 'NULL')) return { notNull: clause.at('SET') };
  if (clause.at('DROP', 'EXPRESSION')) return { generated: undefined };
  return clause.has('IDENTITY') ? { autoIncrement: clause.at('DROP') ? undefined : true } : undefined;
}

/** A whole definition, which takes away what it does not state. */
function defined({ rest }: Reader): WriteRules {
  const has = (first: string, second?: string): boolean =>
    rest.some(({ keyword }, at) => keyword === first && (second === undefined || rest[at + 1]?.keyword === second));
  const counts = has('AUTO_INCREMENT') || has('IDENTITY') || /SERIAL\d?$/.test(rest[0]?.keyword ?? '');
  return {
    notNull: has('NOT', 'NULL') || has('PRIMARY', 'KEY'),
    default: has('DEFAULT') && !has('DEFAULT', 'NULL') ? given : undefined,
    autoIncrement: counts || undefined,
    generated: has('AS', '(') ? given : undefined,
  };
}
