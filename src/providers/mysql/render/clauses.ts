import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { Edit, Subject, SubjectOf } from '../../../core/schema/edit.ts';
import type { Check } from '../../../core/schema/table.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { keyAsIndex } from '../model/indexes.ts';
import { unsupportedOperation } from './errors.ts';
import { identifier, words } from '../syntax.ts';
import { columnSql } from './columns.ts';
import { checkSql, foreignKeySql, indexSql, primaryKeySql, visibilitySql } from './constraints.ts';

export type Part = Extract<Subject, { table: unknown }>;

/** IF EXISTS or IF NOT EXISTS. */
type Condition = string | false | undefined;

/** The clauses of ALTER TABLE for an edit of one of its parts. */
export function partClauses(edit: Edit, part: Part, modifiers: Modifiers, server: ServerInfo): string[] {
  const has = capabilitiesOf(server);
  const condition =
    edit.action === 'drop' ? modifiers.ifExists && 'IF EXISTS' : modifiers.ifNotExists && 'IF NOT EXISTS';
  if (condition && !has.conditionalParts) throw unsupportedOperation(server, `use ${condition} on a part of a table`);
  if (part.kind === 'column') return [columnClause(edit, part, { ...modifiers, condition }, server)];
  const drop = (): string => dropClause(part, condition, server);
  const add = (): string => `ADD ${definitionSql(part, condition, server)}`;
  if (edit.action === 'create') return [add()];
  if (edit.action === 'drop') return [drop()];
  const name = identifier(part.object.name ?? '');
  if (edit.action === 'rename') {
    if (part.kind !== 'index' && part.kind !== 'unique')
      throw unsupportedOperation(server, 'rename a constraint', 'Drop it and add it again.');
    return [`RENAME INDEX ${name} TO ${identifier(edit.newName)}`];
  }
  const only = edit.attributes.join();
  if (part.kind === 'index' && only === 'mysql.invisible')
    return [`ALTER INDEX ${name} ${visibilitySql(part.object.mysql?.invisible, has)}`];
  if (part.kind === 'foreignKey')
    throw unsupportedOperation(server, 'alter a foreign key', 'Drop it and add it again.');
  return [drop(), add()];
}

function columnClause(
  edit: Edit,
  { object: column }: SubjectOf<'column'>,
  { first, after, condition }: Modifiers & { condition: Condition },
  server: ServerInfo,
): string {
  const has = capabilitiesOf(server);
  const name = identifier(column.name);
  const place = first ? 'FIRST' : after !== undefined && `AFTER ${identifier(after)}`;
  if (edit.action === 'drop') return words('DROP COLUMN', condition, name);
  if (edit.action === 'create') return words('ADD COLUMN', condition, columnSql(column, has), place);
  if (edit.action === 'rename' && has.renameColumn) return `RENAME COLUMN ${name} TO ${identifier(edit.newName)}`;
  if (column.type === '') {
    throw unsupportedOperation(
      server,
      `change the column ${column.name} without repeating its definition`,
      'Use `run`, which reads it from the database.',
    );
  }
  if (edit.action === 'rename') return `CHANGE COLUMN ${name} ${columnSql({ ...column, name: edit.newName }, has)}`;
  const verb = column.renamedFrom === undefined ? 'MODIFY COLUMN' : `CHANGE COLUMN ${identifier(column.renamedFrom)}`;
  return words(verb, columnSql(column, has), place);
}

function definitionSql(part: Exclude<Part, { kind: 'column' }>, condition: Condition, server: ServerInfo): string {
  const has = capabilitiesOf(server);
  if (part.kind === 'primaryKey') return primaryKeySql(part.object, has);
  if (part.kind === 'unique') return indexSql(keyAsIndex(part.object), has);
  if (part.kind === 'index') return indexSql(part.object, has, condition);
  return part.kind === 'foreignKey' ? foreignKeySql(part.object) : checkSql(part.object as Check);
}

function dropClause({ kind, object: { name } }: Part, condition: Condition, server: ServerInfo): string {
  if (kind === 'primaryKey') return 'DROP PRIMARY KEY';
  if (name === undefined)
    throw unsupportedOperation(server, 'drop a constraint without its name', 'Set CONSTRAINT_NAME.');
  const check = capabilitiesOf(server).checksNamedByTable ? 'CHECK' : 'CONSTRAINT';
  return words(
    'DROP',
    kind === 'foreignKey' ? 'FOREIGN KEY' : kind === 'check' ? check : 'INDEX',
    condition,
    identifier(name),
  );
}
