import type { SqlDialect } from '../sql/dialect.ts';
import { tokenize } from '../sql/lexer.ts';
import { mentionedNames } from '../sql/names.ts';
import { isName } from '../sql/token.ts';
import type { Schema } from './schema.ts';
import type { SqlObject } from './sql-object.ts';
import type { Table } from './table.ts';

/** The tables of `schema` that a trigger inserts into, updates or deletes from, itself or in a routine that it names. */
export function tablesWrittenBy(trigger: SqlObject, schema: Schema, dialect: SqlDialect): Table[] {
  const called = new Set(
    mentionedNames(trigger.sql, dialect).flatMap(({ parts, call }) => (call ? parts.slice(-1) : [])),
  );
  const routines = schema.sqlObjects.filter(
    ({ kind, name }) => /^(?:function|procedure)$/.test(kind) && called.has(name),
  );
  const written = new Set([trigger, ...routines].flatMap(({ sql }) => namesWrittenIn(sql, dialect)));
  return schema.tables.filter(({ name }) => written.has(name.toLowerCase()));
}

/** In lower case, and without their schemas. */
function namesWrittenIn(sql: string, dialect: SqlDialect): string[] {
  const tokens = tokenize(sql, dialect).filter(({ keyword }) => !/^(?:IGNORE|ONLY|LOW_PRIORITY)$/.test(keyword));
  return tokens.flatMap(({ keyword, kind, value }, at) => {
    const previous = tokens[at - 1]?.keyword;
    if (kind === 'string' && previous === 'AS') return namesWrittenIn(value, dialect);
    if (keyword !== 'INTO' && keyword !== 'UPDATE' && !(keyword === 'FROM' && previous === 'DELETE')) return [];
    const name = tokens[tokens[at + 2]?.keyword === '.' ? at + 3 : at + 1];
    return name && isName(name) ? name.value.toLowerCase() : [];
  });
}
