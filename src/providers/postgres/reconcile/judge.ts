import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import { sameTokens, stripOuterParentheses } from '../../../core/sql/compare.ts';
import { inBatches, indexBy } from '../../../support/collections.ts';
import { printingSettings } from '../catalog/sql.ts';
import { exactValuesSql } from '../execution/settings.ts';
import { dialect, literal } from '../syntax.ts';

/** How to have the server print a text back: run `before`, the text and `after`, and then query `read`. */
export interface Probe {
  readonly before: string;
  readonly after: string;
  readonly read: string;
}

interface Question extends Probe {
  readonly wanted: string;
  readonly found: readonly string[];
}

/** Makes the probe for these texts. It is called only if the server has to be asked. */
export type ProbeFor = (texts: readonly string[]) => Probe;

/** The name of a probe's temporary object, where it needs no other. */
export const probeTable = 'pg_temp.trueup_probe';

/** The index of the text that matches, -1 if none does, or undefined if the server could not be asked. */
type Answer = number | undefined;

/**
 * Each probe is undone as soon as it is read, so that locks do not pile up. The server's output is not a fixed point,
 * so a text is fed through until it settles, or until it is one of those sought.
 */
const functions = [
  `CREATE FUNCTION pg_temp.trueup_settle(probe jsonb, form text, sought text[]) RETURNS text LANGUAGE plpgsql AS $trueup$
  DECLARE printed text;
  BEGIN
    FOR round IN 1..4 LOOP
      BEGIN
        EXECUTE (probe ->> 'before') || form || E'\\n' || (probe ->> 'after');
        ${printingSettings.replace('SELECT', 'PERFORM')};
        EXECUTE probe ->> 'read' INTO printed;
        RAISE SQLSTATE 'TU000';
      EXCEPTION WHEN SQLSTATE 'TU000' THEN NULL;
      END;
      EXIT WHEN printed IS NULL OR printed = form OR printed = ANY (sought) OR printed = ANY (SELECT '(' || s || ')' FROM unnest(sought) s);
      form := printed;
    END LOOP;
    RETURN COALESCE(printed, '');
  END $trueup$`,
  `CREATE FUNCTION pg_temp.trueup_match(probe jsonb) RETURNS integer LANGUAGE plpgsql AS $trueup$
  DECLARE
    sought text[] := ARRAY(SELECT jsonb_array_elements_text(probe -> 'found'));
    settled text;
  BEGIN
    settled := pg_temp.trueup_settle(probe, probe ->> 'wanted', sought);
    FOR n IN 1..cardinality(sought) LOOP
      IF settled IN (sought[n], '(' || sought[n] || ')') THEN RETURN n - 1; END IF;
    END LOOP;
    FOR n IN 1..cardinality(sought) LOOP
      BEGIN
        IF sought[n] <> '' AND pg_temp.trueup_settle(probe, sought[n], '{}') = settled THEN RETURN n - 1; END IF;
      EXCEPTION WHEN OTHERS THEN NULL;
      END;
    END LOOP;
    RETURN -1;
  EXCEPTION
    WHEN insufficient_privilege OR lock_not_available THEN RETURN NULL;
    WHEN OTHERS THEN RETURN -1;
  END $trueup$`,
  // The end of a subtransaction costs time for each table that the transaction has made. So probes that are only a
  // table first share one, each under a name of its own. What that does not settle is asked alone.
  `CREATE FUNCTION pg_temp.trueup_match_all(probes jsonb) RETURNS SETOF integer LANGUAGE plpgsql AS $trueup$
  DECLARE
    sharing integer[] := ARRAY(SELECT n FROM generate_series(0, jsonb_array_length(probes) - 1) n
      WHERE strpos(probes -> n ->> 'before', 'CREATE TEMP TABLE ${probeTable} (') = 1
        AND strpos(probes -> n ->> 'read', '''${probeTable}''') > 0);
    place integer;
    one text;
    printed text[];
  BEGIN
    BEGIN
      FOREACH place IN ARRAY sharing LOOP
        EXECUTE replace(probes -> place ->> 'before', '${probeTable}', '${probeTable}_' || place)
          || (probes -> place ->> 'wanted') || E'\\n' || (probes -> place ->> 'after');
      END LOOP;
      ${printingSettings.replace('SELECT', 'PERFORM')};
      FOREACH place IN ARRAY sharing LOOP
        EXECUTE replace(probes -> place ->> 'read', '${probeTable}', '${probeTable}_' || place) INTO one;
        printed[place] := one;
      END LOOP;
      RAISE SQLSTATE 'TU000';
    EXCEPTION WHEN OTHERS THEN NULL;
    END;
    FOR slot IN 0..jsonb_array_length(probes) - 1 LOOP
      RETURN NEXT COALESCE((SELECT min(n)::integer - 1
        FROM jsonb_array_elements_text(probes -> slot -> 'found') WITH ORDINALITY AS f (sought, n)
        WHERE printed[slot] IN (sought, '(' || sought || ')')), pg_temp.trueup_match(probes -> slot));
    END LOOP;
  END $trueup$`,
];

const probesAtOnce = 40;

/** Temporary objects come last in the search path, so that a probe can have the name of the table that it stands for. */
const settings = `SELECT set_config('search_path', concat_ws(', ', NULLIF(NULLIF(current_setting('search_path'), ''), '""'), 'pg_temp'), true),
  set_config('check_function_bodies', 'off', true), set_config('client_min_messages', 'error', true), set_config('lock_timeout', '2s', true)`;

export function sameText(a: string, b: string): boolean {
  return a === b || sameTokens(stripOuterParentheses(a, dialect), stripOuterParentheses(b, dialect), dialect);
}

/** Decides whether texts mean the same. Until `ask` has run, a question that needs the server is noted and denied. */
export class Judge {
  readonly #questions = new Map<string, Question>();
  #answers: Map<string, Answer> | undefined;
  readonly #unconfirmed = new Set<string>();

  /** Ids of the objects that differ in text, and about which the server could not be asked. */
  get unconfirmed(): string[] {
    return [...this.#unconfirmed];
  }

  /** Notes that an object will count as changed, though the server did not say so. */
  doubt(id: string): void {
    this.#unconfirmed.add(id);
  }

  same(id: string, wanted: string, found: string, probe: ProbeFor): boolean {
    return this.match([id], wanted, [found], probe) === 0;
  }

  /** The live text, which is spelled as the spec has it if the two mean the same. */
  respelled<T extends string | undefined>(id: string, wanted: T, found: T, probe: ProbeFor): T {
    return wanted && found && this.same(id, wanted, found, probe) ? wanted : found;
  }

  /** The index of the first of `found` that means what `wanted` does, or -1. `ids` are those of the objects found. */
  match(ids: readonly string[], wanted: string, found: readonly string[], probe: ProbeFor): number {
    const equal = found.findIndex((text) => sameText(wanted, text));
    if (equal >= 0 || found.length === 0) return equal;
    const question = { ...probe([wanted, ...found]), wanted, found };
    const key = JSON.stringify(question);
    if (!this.#answers) this.#questions.set(key, question);
    const answer = this.#answers?.get(key);
    if (this.#answers && answer === undefined) for (const id of ids) this.#unconfirmed.add(id);
    return answer ?? -1;
  }

  /** Puts all the questions in one batch. False if there were none. */
  async ask(session: Session | undefined): Promise<boolean> {
    const keys = [...this.#questions.keys()];
    if (keys.length === 0) return false;
    const answers = session ? await answersFrom(session, keys) : [];
    this.#answers = new Map(keys.map((key, index) => [key, answers[index] ?? undefined]));
    return true;
  }
}

async function answersFrom(session: Session, questions: readonly string[]): Promise<(number | null)[]> {
  const batches = inBatches(questions, probesAtOnce).map((batch) => `[${batch.join(',')}]`);
  const query = `SELECT pg_temp.trueup_match_all(probes) AS answer FROM jsonb_array_elements(${literal(`[${batches.join(',')}]`)}) probes`;
  try {
    const results = await session.rehearse(() => session.queryAll([exactValuesSql, settings, ...functions, query]));
    return (results.at(-1) ?? []).map(({ answer }) => answer as number | null);
  } catch (error) {
    if (isDatabaseError(error, 'permission-denied', 'read-only', 'unknown-object', 'database-error')) return [];
    throw error;
  }
}

/** Maps those of `list` that have a counterpart among `others`. */
export function paired<T>(
  list: readonly T[],
  others: readonly T[],
  keyOf: (object: T) => string,
  map: (object: T, other: T) => T,
): T[] {
  const byKey = indexBy(others, keyOf);
  return list.map((object) => {
    const other = byKey.get(keyOf(object));
    return other ? map(object, other) : object;
  });
}
