import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { Edit, Subject } from '../../../core/schema/edit.ts';
import { resolveTable } from '../resolve.ts';
import { quote, trimSql } from '../syntax.ts';
import { checkSchema, checkTable } from '../resolve/unsupported.ts';
import { renameTable } from './alter.ts';
import { takesRebuild, unsupported } from './errors.ts';
import { createHead, indexSql, createView, dropSql, keywordOf } from './objects.ts';
import { tableSql } from './tables.ts';

const tableParts: ReadonlySet<Subject['kind']> = new Set([
  'table',
  'column',
  'primaryKey',
  'unique',
  'check',
  'foreignKey',
]);

/** Any edit but the addition of a column. `constraints` are those of a new table that are given as text. */
export function renderEdit(edit: Edit, modifiers: Modifiers, constraints: readonly string[]): string[] {
  const { subject } = edit;
  if ('table' in subject) checkSchema(subject.table);
  else if ('schema' in subject.object) checkSchema({ schema: subject.object.schema, name: subject.object.name ?? '' });
  const statements = statementsOf(edit, modifiers, constraints);
  if (statements) return statements;
  const what = `${edit.action} this ${subject.kind.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}`;
  throw tableParts.has(subject.kind) ? takesRebuild(what) : unsupported(what);
}

function statementsOf(edit: Edit, modifiers: Modifiers, constraints: readonly string[]): string[] | undefined {
  const { subject } = edit;
  switch (edit.action) {
    case 'create':
      return create(subject, modifiers, constraints);
    case 'drop':
      return drop(subject, modifiers);
    case 'rename':
      if (subject.kind === 'table') return renameTable(subject.object.name, edit.newName);
      if (subject.kind !== 'column') return undefined;
      return [
        `ALTER TABLE ${quote(subject.table.name)} RENAME COLUMN ${quote(subject.object.name)} TO ${quote(edit.newName)}`,
      ];
    case 'alter':
      if (edit.attributes.every((attribute) => /^(?:comment$|postgres\.|mysql\.)/.test(attribute))) return [];
      if (subject.kind !== 'view' && subject.kind !== 'sqlObject') return undefined;
      return [...(drop(subject, {}) ?? []), ...(create(subject, {}, []) ?? [])];
  }
}

function create(subject: Subject, modifiers: Modifiers, constraints: readonly string[]): string[] | undefined {
  switch (subject.kind) {
    case 'table': {
      checkTable(subject.object);
      const table = resolveTable(subject.object);
      if (table.columns.length === 0) throw unsupported(`create the table ${table.name} with no columns`);
      const indexes = table.indexes.map((index) => indexSql(index, table.name, { ifNotExists: modifiers.ifNotExists }));
      return [tableSql(table, { head: createHead('TABLE', modifiers), extra: constraints }), ...indexes];
    }
    case 'index':
      return [indexSql(subject.object, subject.table.name, modifiers)];
    case 'view':
      return createView(subject.object, modifiers);
    case 'sqlObject':
      if (!keywordOf(subject.object)) return undefined;
      return [...(modifiers.orReplace ? (drop(subject, { ifExists: true }) ?? []) : []), trimSql(subject.object.sql)];
    default:
      return undefined;
  }
}

function drop(subject: Subject, modifiers: Modifiers): string[] | undefined {
  switch (subject.kind) {
    case 'table':
    case 'index':
    case 'view':
      return [dropSql(subject.kind.toUpperCase(), subject.object.name, modifiers)];
    case 'column':
      return [`ALTER TABLE ${quote(subject.table.name)} DROP COLUMN ${quote(subject.object.name)}`];
    case 'sqlObject': {
      const keyword = keywordOf(subject.object);
      return keyword === undefined ? undefined : [dropSql(keyword, subject.object.name, modifiers)];
    }
    default:
      return undefined;
  }
}
