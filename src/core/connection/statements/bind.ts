import type { SqlDialect } from '../../sql/dialect.ts';
import type { RenderOptions, Statement } from '../../sql/statement.ts';
import type { Request } from '../request.ts';
import type { GivenValues } from './given-values.ts';

export interface BindOptions extends RenderOptions {
  readonly dialect: SqlDialect;
}

/** Only a built statement's bare names can keep their case. SQL text is sent as written, and the engine folds them. */
export function keepsCase(statement: Statement, { caseSensitive = false }: BindOptions): boolean {
  return caseSensitive && statement.text === undefined;
}

/** A statement with placeholders, and the values for them. Fails if a variable has no valid value. */
export function bind(statement: Statement, given: GivenValues, options: BindOptions): Request {
  if (given.veto) throw given.veto;
  const rendering = { dialect: options.dialect, caseSensitive: keepsCase(statement, options) };
  const { sql, values, types } = statement.withPlaceholders(given.values, rendering);
  return { sql, values: values.map((value, index) => ({ value, type: types[index] ?? 'any' })) };
}

/** The same with NULL for every value, to have the server describe the statement. */
export function bindNulls(statement: Statement, options: BindOptions): Request {
  const samples = {
    string: '',
    binary: new Uint8Array(),
    boolean: false,
    date: '2000-01-01',
    time: '00:00',
    timestamp: '2000-01-01',
    point: '(0,0)',
  };
  const entries = statement.variables.map(
    ({ name, type }) => [name, samples[type as keyof typeof samples] ?? 0] as const,
  );
  const { sql, values } = bind(statement, { values: Object.fromEntries(entries) }, options);
  return { sql, values: values.map(({ type }) => ({ type, value: null })) };
}
