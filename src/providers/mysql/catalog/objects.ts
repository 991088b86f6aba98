import type { Mutable } from '../../../core/schema/common.ts';
import type { Sequence, View } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { programSql } from '../render/programs.ts';
import { writtenBody } from '../scratch/events.ts';
import { sparse } from '../model/sparse.ts';
import { Cursor } from '../syntax/cursor.ts';
import { readDefiner } from '../syntax/definer.ts';
import { parseProgram } from '../syntax/program.ts';
import { tidyQuery } from '../syntax/tidy.ts';

/** `stored` is the query as the information schema has it. */
export function readView(name: string, text: string, database: string, stored = ''): View {
  const cursor = new Cursor(text);
  cursor.accept('CREATE');
  const algorithm = cursor.accept('ALGORITHM', '=') ? cursor.choose('undefined', 'merge', 'temptable') : undefined;
  const definer = readDefiner(cursor);
  const security = cursor.accept('SQL', 'SECURITY') ? cursor.choose('definer', 'invoker') : undefined;
  cursor.accept('VIEW');
  cursor.dottedName();
  const columns = cursor.list(() => ({ name: cursor.value() }));
  cursor.accept('AS');
  const [, query = '', option] = /^(.*?)(?: WITH (LOCAL|CASCADED) CHECK OPTION)?$/s.exec(cursor.rest()) ?? [];
  return sparse<View>({
    name,
    sql: asFirstWritten(tidyQuery(query, database), tidyQuery(stored, database)),
    columns: columns.length > 0 ? columns : undefined,
    checkOption: option?.toLowerCase() as View['checkOption'],
    mysql: {
      algorithm: algorithm === 'undefined' ? undefined : algorithm,
      security: security === 'definer' ? undefined : security,
      definer,
    },
  });
}

export function isDualityView(text: string): boolean {
  return /^CREATE (?:[^`]|`[^`]*`)*? SQL SECURITY \w+ JSON RELATIONAL DUALITY VIEW /.test(text.slice(0, 1000));
}

const sequenceParts = {
  'start with': 'start',
  minvalue: 'min',
  maxvalue: 'max',
  'increment by': 'increment',
  cache: 'cache',
} as const;

export function readSequence(name: string, text: string): Sequence {
  const cursor = new Cursor(text);
  cursor.accept('CREATE', 'SEQUENCE');
  cursor.dottedName();
  const sequence: Mutable<Sequence> = { name, cache: '0' };
  if (cursor.accept('AS')) sequence.type = cursor.until(({ keyword }) => keyword === 'START');
  while (!cursor.done) {
    const phrase = cursor.choose(...(Object.keys(sequenceParts) as (keyof typeof sequenceParts)[]));
    if (phrase) sequence[sequenceParts[phrase]] = (cursor.accept('-') ? '-' : '') + cursor.value();
    else if (cursor.accept('CYCLE')) sequence.cycle = true;
    else if (cursor.accept('COMMENT', '=')) sequence.comment = cursor.value();
    else cursor.pass();
  }
  return sequence;
}

/** `table` is the one that a trigger is on now, which its text may not say. */
export function readProgram(name: string, text: string, sqlMode: string, table?: string): SqlObject | undefined {
  const program = parseProgram(text, sqlMode);
  if (!program) return undefined;
  const head =
    program.kind === 'event'
      ? program.head
          .replace(/^ON COMPLETION NOT PRESERVE ?/, '')
          .replace(/\bENABLE\b ?(?=COMMENT '|$)/, '')
          .trim()
      : program.head;
  const body = writtenBody(program.body);
  const sql = programSql({
    ...program,
    name,
    table,
    head,
    body,
    schema: undefined,
    definer: undefined,
    order: undefined,
  });
  return sparse({ kind: program.kind, name, table, sql, mysql: { definer: program.definer, sqlMode } });
}

/** Only the stored text tells a comma from a JOIN, but it may lack characters, so it is used where that is all it adds. */
function asFirstWritten(shown: string, stored: string): string {
  const content = (sql: string): string => sql.replace(/[\s(),]|\bjoin\b/g, '');
  return content(shown) === content(stored) ? stored : shown;
}
