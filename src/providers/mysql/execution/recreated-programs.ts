import type { Session } from '../../../core/connection/session.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { PlanStep } from '../../../planner/plan.ts';
import { programEdits } from '../../../planner/program-edits.ts';
import { RefusalError } from '../../../support/errors.ts';
import { probeName } from '../model/details.ts';
import { account } from '../syntax.ts';
import { canonicalAccount } from '../syntax/definer.ts';
import { programOf, type Program } from '../syntax/program.ts';
import { runUnits } from './batch.ts';
import { beginProbing } from './probes.ts';

/** By the server's error. It raises none of these for the DROP that comes first. */
const remedies = new Map(
  Object.entries({
    1044: 'Grant this account CREATE ROUTINE.',
    1227: "Apply as the definer, or as an account that may name it. Or give the spec's `mysql.definer` this account.",
    1418: 'Declare the function DETERMINISTIC, NO SQL or READS SQL DATA, if it is.',
    1419: 'Apply as an account with SUPER, or turn on log_bin_trust_function_creators.',
  }),
);

/**
 * An account may be able to drop a stored program and not to create it, and then no rollback could bring it back. The
 * rules differ with each release and reach through roles, so the server is given an empty program of the same sort.
 */
export async function refuseLostPrograms(steps: readonly PlanStep[], session: Session): Promise<void> {
  const name = probeName();
  const probes = new Map<string, { object: SqlObject; statements: string[]; cleanup: string }>();
  for (const object of recreated(steps)) {
    const program = programOf(object);
    const probe = program && probeFor(program, object.mysql?.definer, name);
    if (probe) probes.set(probe.statements.join('\0'), { object, ...probe });
  }
  if (probes.size === 0) return;
  const ending = await beginProbing(session, name);
  try {
    for (const { object, statements, cleanup } of probes.values()) {
      const [outcome] = await runUnits(session, [statements]);
      await runUnits(session, [cleanup]);
      const hint = remedies.get(outcome?.error?.nativeCode ?? '');
      if (hint === undefined) continue;
      const message = `The ${object.kind} ${object.name} must be dropped and created again, and the server would refuse to create it`;
      throw new RefusalError('permission-denied', `${message}: ${outcome?.error?.message}`, { hint });
    }
  } finally {
    await runUnits(session, ending);
  }
}

/** Even MariaDB's CREATE OR REPLACE drops a function before it finds that the log forbids the new one. */
function recreated(steps: readonly PlanStep[]): SqlObject[] {
  const edits = steps.flatMap(programEdits);
  const keyOf = ({ kind, name }: SqlObject): string => `${kind} ${name.toLowerCase()}`;
  const dropped = new Set(edits.flatMap(({ action, object }) => (action === 'drop' ? keyOf(object) : [])));
  return edits
    .filter(({ action, object }) => action === 'alter' || (action === 'create' && dropped.has(keyOf(object))))
    .map(({ object }) => object);
}

function probeFor(
  { kind, traits, definer: written }: Program,
  stated: string | undefined,
  name: string,
): { statements: string[]; cleanup: string } {
  const definer = stated === undefined ? written : canonicalAccount(stated);
  const create = `CREATE ${definer ? `DEFINER = ${account(definer)} ` : ''}${kind} ${name}`;
  const rest = {
    function: `() RETURNS int ${traits.deterministic} ${traits.access} RETURN 0`,
    procedure: '() DO 0',
    event: 'ON SCHEDULE EVERY 1 DAY DISABLE DO DO 0',
    trigger: `BEFORE INSERT ON ${name} FOR EACH ROW DO 0`,
  };
  const table = kind === 'trigger' ? [`CREATE TABLE ${name} (id int PRIMARY KEY)`] : [];
  return {
    statements: [...table, `${create} ${rest[kind]}`],
    cleanup: `DROP ${kind === 'trigger' ? 'TABLE' : kind} IF EXISTS ${name}`,
  };
}
