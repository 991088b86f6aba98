import type { Session } from '../../../core/connection/session.ts';
import type { Sides } from '../../../planner/rule.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { ids } from '../model/ids.ts';
import { isRoutine } from '../syntax/statements.ts';
import { literal } from '../syntax.ts';

/** What `reconcile` adds to a spec whose new routines have the names of built-in ones, which a bare name would reach. */
export type ShadowedSchema = Schema & { readonly hiddenNames?: readonly string[] };

export async function withHiddenNames({ live, desired }: Sides, session: Session | undefined): Promise<ShadowedSchema> {
  const present = new Set(live.sqlObjects.map(ids.sqlObject));
  const names = desired.sqlObjects
    .filter((object) => isRoutine(object.kind) && object.schema === undefined && !present.has(ids.sqlObject(object)))
    .map(({ name }) => literal(name));
  if (!session || names.length === 0) return desired;
  const [rows = []] = await session.queryAll([
    `SELECT DISTINCT proname FROM pg_catalog.pg_proc
      WHERE pronamespace = 'pg_catalog'::regnamespace AND proname IN (${names.join(', ')})`,
  ]);
  return rows.length > 0 ? { ...desired, hiddenNames: rows.map(({ proname }) => String(proname)) } : desired;
}
