import type { ScriptStatement } from '../../../core/sql/script.ts';
import { words } from '../syntax.ts';
import { Cursor } from '../syntax/cursor.ts';

/**
 * A script's tables inherit the character set that it gives its own database. This is a statement that gives it to the
 * scratch database, which it does not name. `own` has the names of the script's database, in lower case.
 */
export function encodingStatement({ text, tokens }: ScriptStatement, own: ReadonlySet<string>): string | undefined {
  const cursor = new Cursor(text, tokens);
  if (!cursor.choose('create or replace', 'create', 'alter') || !cursor.choose('database', 'schema')) return undefined;
  cursor.accept('IF', 'NOT', 'EXISTS');
  const isNamed = !/^(?:DEFAULT|CHARACTER|CHARSET|COLLATE)$/.test(cursor.peek()?.keyword ?? '');
  if (isNamed && !own.has(cursor.value().toLowerCase())) return undefined;
  const clauses: string[] = [];
  while (!cursor.done) {
    const option = cursor.choose('character set', 'charset', 'collate');
    cursor.accept('=');
    const value = cursor.value();
    if (option && /^\w+$/.test(value)) clauses.push(`${option.toUpperCase()} ${value}`);
  }
  return clauses.length > 0 ? words('ALTER DATABASE', ...clauses) : undefined;
}
