import { redactText } from './passwords.ts';
import { sentences } from './words.ts';

/** A place in a file. Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/**
 * What a failure left of a change to a database: nothing, a part that the message describes, or an unknown amount, since
 * the connection was lost while the server may have been committing.
 */
export type Outcome = 'unchanged' | 'partial' | 'in-doubt';

export interface ErrorDetails {
  /** What to do next, as a sentence. */
  readonly hint?: string;
  readonly position?: Position;
  readonly cause?: unknown;
  readonly outcome?: Outcome;
}

/**
 * Every expected failure. `code` is stable and kebab-case; the message is for people and may change. A message may
 * repeat what was typed, so the password of any URL in it is taken out.
 */
export class TrueupError extends Error {
  override readonly name: string = 'TrueupError';
  readonly code: string;
  readonly hint: string | undefined;
  readonly position: Position | undefined;
  /** Undefined unless a change was under way. */
  readonly outcome: Outcome | undefined;

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    super(redactText(message), details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.hint = details.hint && redactText(details.hint);
    this.position = details.position;
    this.outcome = details.outcome;
  }
}

/** One finding in a document. */
export interface Problem {
  readonly code: string;
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly position?: Position;
  /** Where there is no position, the file as a whole. */
  readonly file?: string;
  /** Such as `tables[orders].columns[total]` or `/FIELDS_A/@COLUMN_NAME/0`. */
  readonly path?: string;
  readonly hint?: string;
}

/** Documents that cannot be used, with everything that is wrong with them. */
export class DocumentError extends TrueupError {
  override readonly name: string = 'DocumentError';
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super('invalid-document', problems.map(describeProblem).join('\n'));
    this.problems = problems.map(redactProblem);
  }
}

/** Rows that stand in the way of a change. */
export interface RowFinding {
  /** What cannot be done, and why. */
  readonly message: string;
  /** Undefined where the server rejected a value, and so could not count. */
  readonly count?: number;
  /** SQL that finds the rows. */
  readonly query?: string;
  /** The keys of a few of them. Empty without `showValues`. */
  readonly samples: readonly (readonly unknown[])[];
}

/** trueup declined to act, and changed nothing. */
export class RefusalError extends TrueupError {
  override readonly name: string = 'RefusalError';
  override readonly outcome = 'unchanged';
  /** Empty unless rows are the reason. */
  readonly findings: readonly RowFinding[];

  constructor(
    code: string,
    message: string,
    details: ErrorDetails & { readonly findings?: readonly RowFinding[] } = {},
  ) {
    super(code, message, details);
    this.findings = details.findings ?? (details.cause instanceof RefusalError ? details.cause.findings : []);
  }
}

/** Some of the work was done and could not be taken back. The message says what remains. */
export class PartialError extends TrueupError {
  override readonly name: string = 'PartialError';

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    super(code, message, { ...details, outcome: details.outcome ?? 'partial' });
  }
}

/** The error's hint, and the assurance that nothing was changed where that is known. */
export function adviceOf({ hint, outcome }: TrueupError): string {
  return sentences(hint, outcome === 'unchanged' && 'Nothing was changed.');
}

export function describeProblem({ position, severity, message, path, hint }: Problem): string {
  const place = position ? `${position.file}:${position.line}:${position.column}  ` : '';
  return `${place}${severity}  ${message}${path ? ` in ${path}` : ''}${hint ? `\n  ${hint}` : ''}`;
}

/** A problem quotes the document, which may hold a URL in the wrong place. */
export function redactProblem(problem: Problem): Problem {
  const quoting = (['message', 'path', 'hint', 'file'] as const).filter((field) => problem[field] !== undefined);
  return { ...problem, ...Object.fromEntries(quoting.map((field) => [field, redactText(problem[field] ?? '')])) };
}

export function placedMessage({ position: at, message }: TrueupError): string {
  return at ? `${at.file}:${at.line}:${at.column}: ${message}` : message;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function problemOf({ code, message, position, hint }: TrueupError): Problem {
  return { code, severity: 'error', message, position, hint };
}
