import { identify, identifyPart, type Identity } from '../../core/schema/identity.ts';
import { sameTokens } from '../../core/sql/compare.ts';
import { indexBy } from '../../support/collections.ts';
import type { Definitions, StoredProgram } from './definitions.ts';
import { mentions } from './replay.ts';
import type { Use } from './scope.ts';
import { usesOf, type Run } from './uses.ts';

/** A body that worked, and will not. */
export interface Breakage {
  readonly run: Run;
  readonly identity: Identity;
  /** A clause in lower case. */
  readonly reason: string;
  /** Whether the body seems to fail already, for want of something else. */
  readonly seemsBroken?: boolean;
}

/** Compares two states of one database. */
export class Contrast {
  readonly #before: Definitions;
  readonly #after: Definitions;
  readonly #programs: ReadonlyMap<string, StoredProgram>;
  /** The names of all that differs. A body that has none of them in its text is not read. */
  readonly changedNames: readonly string[];

  constructor(before: Definitions, after: Definitions) {
    this.#before = before;
    this.#after = after;
    this.#programs = indexBy(before.programs, ({ id }) => id);
    const [old, now] = [before, after].map(outlineOf) as [Map<string, string>, Map<string, string>];
    const differing = [...old].filter(([key]) => !now.has(key)).concat([...now].filter(([key]) => !old.has(key)));
    this.changedNames = [...new Set(differing.map(([, name]) => name))];
  }

  /** Each body that needs something which was there before, and is not afterwards. */
  breakages(): Breakage[] {
    const after = this.#after;
    return after.programs.flatMap((program) => {
      const code = after.codeOf(program) ?? program;
      const trigger = program.kind === 'trigger' ? program : undefined;
      if (!trigger && (code.servesTriggers || code.body === undefined)) return [];
      const run = { code, trigger, table: after.tableOf(program) };
      const text = [code.body, run.table?.name, ...typesOf(code)].join(' ');
      return this.changedNames.some((name) => mentions(text, name)) ? (this.#breakageOf(run) ?? []) : [];
    });
  }

  /** What the program was before, if it was there. */
  formerOf(program: StoredProgram): StoredProgram | undefined {
    return this.#programs.get(program.id) ?? this.#before.namesakeOf(program);
  }

  isUnchanged(program: StoredProgram): boolean {
    const { body } = this.formerOf(program) ?? {};
    return body === program.body || sameTokens(body ?? '', program.body ?? '', this.#before.dialect);
  }

  identityOf({ code, trigger }: Run): Identity {
    // Where the fault is in a trigger's arguments, there is no body to name.
    const { kind, schema: home, name, table } = code.body === undefined && trigger ? trigger : code;
    const schema = home === this.#before.path[0] ? undefined : home;
    return table !== undefined && trigger?.routine
      ? identifyPart(kind, { schema, name: table }, name)
      : identify(kind, { schema, name });
  }

  #breakageOf(run: Run): Breakage | undefined {
    const before = this.#before;
    const former = this.formerOf(run.code);
    const table = run.table && (before.relations.find(({ id }) => id === run.table?.id) ?? before.relation(run.table));
    // A new routine has no callers yet, and a new table no writers.
    if (run.trigger ? !table : !former) return undefined;
    const isUnchanged = former !== undefined && this.isUnchanged(run.code);
    const earlier = usesOf({ ...run, table }, before);
    const [reason] = [...usesOf(run, this.#after)].flatMap(([token, use]) => {
      const was = earlier.get(token);
      return (was?.isMet && faultOf(was, use, isUnchanged)) || [];
    });
    if (reason === undefined) return undefined;
    const formerUses = isUnchanged || !former ? earlier : usesOf({ ...run, code: former, table }, before);
    const seemsBroken = former && [...formerUses.values()].some(({ isMet, isVital }) => isVital && !isMet);
    const identity = this.identityOf(run);
    const calledBy =
      run.trigger && identity.kind !== 'trigger'
        ? `, when the trigger ${run.trigger.name} of ${run.table?.name} calls it`
        : '';
    return { run, identity, reason: reason + calledBy, seemsBroken };
  }
}

/** A body that was rewritten may mean its names otherwise than they would have been meant before. */
function faultOf(was: Use, use: Use, isUnchanged: boolean): string | undefined {
  if (!use.isMet) return use.fault || was.fault;
  if (!isUnchanged) return undefined;
  if (was.depth !== use.depth)
    return (use.depth ?? 0) > (was.depth ?? 0) ? was.fault : "a column in it would be another table's";
  const { filling: old } = was;
  const shifts = [...(use.filling?.targets ?? [])].some(([value, column]) => {
    const earlier = old?.targets.get(value) ?? column;
    // A column that only has a new name is in neither list of the other side.
    return earlier !== column && (old?.columns.includes(column) || use.filling?.columns.includes(earlier));
  });
  return shifts ? use.fault : undefined;
}

function typesOf({ parameters = [], returns = [] }: StoredProgram): string[] {
  return [...returns, ...parameters.flatMap(({ type = [] }) => type)];
}

/** The name of each relation and routine, by all that a body can tell of it. */
function outlineOf({ relations, programs }: Definitions): Map<string, string> {
  return new Map([
    ...relations.map(({ schema, name, columns }) => [JSON.stringify([schema, name, columns]), name] as const),
    ...programs.flatMap(({ kind, schema, name, parameters }) =>
      parameters ? [[JSON.stringify([kind, schema, name, parameters]), name] as const] : [],
    ),
  ]);
}
