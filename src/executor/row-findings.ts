import { dialectOf } from '../core/sql/dialect.ts';
import { quoteIdentifier } from '../core/sql/identifiers.ts';
import { tokenize } from '../core/sql/lexer.ts';
import { redactSql } from '../core/sql/redact.ts';
import type { Session } from '../core/connection/session.ts';
import type { DataCheck } from '../planner/step.ts';
import { indexBy } from '../support/collections.ts';
import { RefusalError, type RowFinding } from '../support/errors.ts';
import { counted, shortened } from '../support/words.ts';

/** What a check came to. */
export type Finding = { readonly check: DataCheck } & (
  | {
      readonly count: number;
      /** The keys of some of the rows. They are read only where values may be shown. */
      readonly samples: readonly (readonly unknown[])[];
    }
  | { readonly failure: 'rejected-value' | 'not-checked'; readonly serverMessage: string }
);

/** A check that counts columns reads the catalog, so its samples are names. */
export function showsSamples({ counts }: DataCheck, session: Session): boolean {
  return session.showsValues || counts === 'column';
}

/** `related` are the checks that came with those that found something. */
export function refusalOf(
  findings: readonly [Finding, ...Finding[]],
  related: readonly DataCheck[],
  session: Session,
): RefusalError {
  const described = findings.map((finding): RowFinding => {
    const message = `${finding.check.refusal}, because ${reasonOf(finding)}.`;
    const query = queryFor(plainestForm(finding.check, related), session);
    if ('count' in finding) return { message, count: finding.count, query, samples: finding.samples };
    return { message, query: finding.failure === 'rejected-value' ? query : undefined, samples: [] };
  });
  const distinct = [...indexBy(described, ({ message }) => message).values()];
  const paragraphs = distinct.map((finding) => (session.showsValues ? finding.message : withQuery(finding)));
  const hint = [...new Set(findings.map(({ check }) => check.remedy))].join('\n');
  return new RefusalError(findings[0].check.code, paragraphs.join('\n'), { hint, findings: distinct });
}

function withQuery({ message, count, query, samples }: RowFinding): string {
  if (query === undefined || samples.length > 0) return message;
  const purpose = count === undefined ? 'have the server name the value' : `find ${count === 1 ? 'it' : 'them'}`;
  return `${message}\n  To ${purpose}, pass --show-values, or run:\n    ${query}`;
}

/** What follows "because". */
function reasonOf(finding: Finding): string {
  if ('failure' in finding) {
    const opening =
      finding.failure === 'rejected-value' ? 'the server rejects a value' : 'its rows could not be checked';
    return `${opening}: ${finding.serverMessage.replace(/\.$/, '')}`;
  }
  const { check, count, samples } = finding;
  const what = `${counted(count, check.counts ?? 'row')} ${check.finding[count === 1 ? 1 : 0]}`;
  if (samples.length === 0) return what;
  const tuple = (items: readonly string[]): string => (items.length === 1 ? items.join('') : `(${items.join(', ')})`);
  const rows = samples.map((keys) => tuple(keys.map(showValue)));
  const labels = tuple(check.keys.map(({ label }) => label));
  return `${what} (${labels} ${rows.join(', ')}${count > rows.length ? ', ...' : ''})`;
}

/** A check at its step may use names that the rollback took back. Its preflight twin uses those that things have now. */
function plainestForm(check: DataCheck, related: readonly DataCheck[]): DataCheck {
  if (check.at !== 'step') return check;
  const isTwin = (other: DataCheck): boolean =>
    other.at !== 'step' && other.refusal === check.refusal && other.finding[0] === check.finding[0];
  return related.find(isTwin) ?? check;
}

/** SQL to paste into the engine's client. What it sets up lasts only as long as its transaction. */
function queryFor(check: DataCheck, { server }: Session): string {
  const { keys, from, where, before = [], after = [] } = { ...check, ...check.withoutValues };
  const dialect = dialectOf(server.provider);
  const columns = keys.map(({ label, sql }) =>
    sql.includes(label) ? sql : `${sql} AS ${quoteIdentifier(label, dialect)}`,
  );
  const select = `SELECT ${columns.join(', ') || '*'} FROM ${from} WHERE (${where})`;
  // Only the change needs the table to hold still.
  const setUp = before.filter((sql) => tokenize(sql, dialect)[0]?.keyword !== 'LOCK');
  const statements = setUp.length > 0 ? ['BEGIN', ...setUp, select, ...after, 'ROLLBACK'] : [select];
  return redactSql(`${statements.join('; ')};`, dialect);
}

function showValue(value: unknown): string {
  if (value instanceof Uint8Array) return shortened(`0x${Buffer.from(value).toString('hex')}`, 40);
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (value === null) return 'NULL';
  return typeof value === 'string' ? JSON.stringify(shortened(value, 40)) : shortened(JSON.stringify(value), 40);
}
