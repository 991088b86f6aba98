import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { wholeNumber } from '../../../core/sql/literals.ts';
import { publicComment } from '../catalog/objects.ts';
import { isOnTable, isRoutine, keywordOf, objectName, parseStatement } from '../syntax/statements.ts';
import { literal, qualified, quote, readName, withoutTerminator, words } from '../syntax.ts';
import { annotation, drop, finishing, namedRenderer, unlessExists, type Piece, type Renderer } from './pieces.ts';

export const schemaRenderer: Renderer<SubjectOf<'schema'>> = {
  create: (subject, how) => [
    words('CREATE SCHEMA', how.ifNotExists && 'IF NOT EXISTS', quote(subject.object.name)),
    ...finishing(schemaRenderer, subject, how),
  ],
  alter: ({ object }, attribute) =>
    annotation(
      `SCHEMA ${quote(object.name)}`,
      object.name === 'public' ? { ...object, comment: object.comment ?? publicComment } : object,
      attribute,
    ),
  drop: ({ object }, how) => [drop('SCHEMA', quote(object.name), how)],
  rename: ({ object }, newName) => [`ALTER SCHEMA ${quote(object.name)} RENAME TO ${quote(newName)}`],
};

export const extensionRenderer = namedRenderer<SubjectOf<'extension'>>('EXTENSION', {
  hasIfNotExists: true,
  name: ({ name }) => quote(name),
  definition: ({ schema, version }) =>
    words(schema && `SCHEMA ${quote(schema)}`, version && `VERSION ${literal(version)}`),
  clauses({ schema = 'public', version }, attribute) {
    if (attribute === 'version') return [words('UPDATE', version && `TO ${literal(version)}`)];
    return attribute === 'schema' ? [`SET SCHEMA ${quote(schema)}`] : undefined;
  },
});

/** With what only its statement says. */
function identified(object: SqlObject): SqlObject {
  const complete = isOnTable(object.kind) ? object.table !== undefined : object.arguments !== undefined;
  if (complete || object.sql === '') return object;
  const { name, table, arguments: types } = parseStatement(object);
  return { ...object, schema: (table ?? name).schema ?? object.schema, table: table?.name, arguments: types };
}

function sqlObjectName(given: SqlObject): string {
  const { kind, schema, name, table, arguments: types } = identified(given);
  if (isOnTable(kind)) return `${quote(name)} ON ${qualified({ schema, name: table ?? '' })}`;
  const list = types === undefined ? '' : `(${types === '' && kind === 'aggregate' ? '*' : types})`;
  return objectName(kind, { schema, name }) + (kind === 'operator' ? ` ${list}` : list);
}

function replacing({ sql }: SqlObject): string {
  return withoutTerminator(sql).replace(/^CREATE\s+(OR\s+REPLACE\s+)?/im, 'CREATE OR REPLACE ');
}

function switchTo(mode: string | undefined): string {
  return mode === 'disabled'
    ? 'DISABLE'
    : words('ENABLE', mode === 'replica' && 'REPLICA', mode === 'always' && 'ALWAYS');
}

function partitionFiring({ name, postgres }: SqlObject): string[] {
  return Object.entries(postgres?.partitionFiring ?? {}).map(
    ([partition, mode]) =>
      `ALTER TABLE ONLY ${qualified(readName(partition))} ${switchTo(mode)} TRIGGER ${quote(name)}`,
  );
}

function firing(given: SqlObject): string {
  const { kind, schema, name, table = '', postgres } = identified(given);
  const state = switchTo(postgres?.firing);
  if (kind === 'eventTrigger') return `ALTER EVENT TRIGGER ${quote(name)} ${state}`;
  return `ALTER TABLE ${qualified({ schema, name: table })} ${state} ${keywordOf(kind)} ${quote(name)}`;
}

function alterSqlObject({ object }: SubjectOf<'sqlObject'>, attribute: string): Piece[] | undefined {
  const name = `${keywordOf(object.kind)} ${sqlObjectName(object)}`;
  if (attribute === 'sql') return isRoutine(object.kind) || isOnTable(object.kind) ? [replacing(object)] : undefined;
  if (attribute === 'postgres.firing') return [firing(object)];
  if (attribute === 'postgres.partitionFiring') return partitionFiring(object);
  if (attribute === 'postgres.statistics')
    return [`ALTER ${name} SET STATISTICS ${wholeNumber(object.postgres?.statistics ?? '-1')}`];
  return annotation(name, object, attribute);
}

export const sqlObjectRenderer: Renderer<SubjectOf<'sqlObject'>> = {
  create: (subject, how) => [
    how.orReplace ? replacing(subject.object) : unlessExists(withoutTerminator(subject.object.sql), how),
    ...finishing(sqlObjectRenderer, subject, how, ['firing', 'partitionFiring', 'statistics']),
  ],
  alter: alterSqlObject,
  drop: ({ object }, how) => [drop(keywordOf(object.kind), sqlObjectName(object), how)],
  rename: ({ object }, newName) => [
    `ALTER ${keywordOf(object.kind)} ${sqlObjectName(object)} RENAME TO ${quote(newName)}`,
  ],
};
