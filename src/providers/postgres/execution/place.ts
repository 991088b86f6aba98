import type { Session } from '../../../core/connection/session.ts';
import type { PlanStep } from '../../../planner/plan.ts';
import { objectsNamedBy } from '../../../planner/step-objects.ts';
import { RefusalError } from '../../../support/errors.ts';
import { sessionStateOf } from '../driver/session-state.ts';
import { namesInPath, setStatement } from '../driver/settings.ts';
import { clip } from '../model/names.ts';

interface Place {
  readonly path: string;
  /** The first schema on the path that exists, and that the role may use. */
  readonly schema: string | null;
}

const placeQuery = `SELECT pg_catalog.current_setting('search_path') AS path, pg_catalog.current_schema() AS schema`;

async function placeOf(session: Session): Promise<Place> {
  return (await session.query<Place>(placeQuery))[0] as Place;
}

/** Makes sure that names without a schema mean what they should, and mean the same in each transaction of a job. */
export async function holdPlace(session: Session, schemas?: readonly string[]): Promise<() => Promise<void>> {
  const { settings, pooled } = sessionStateOf(session);
  if (settings.has('search_path')) {
    const { path, schema } = await placeOf(session);
    checkTenant(schemas, schema ?? undefined);
    // The path that one migration sets must not carry the next into another schema.
    return async () => {
      if ((await placeOf(session)).path !== path) await session.run(setStatement('search_path', path));
    };
  }
  if (!pooled || pooled.hasChangedSettings || pooled.settings.has('search_path')) return async () => {};

  const statements = [placeQuery, 'SET LOCAL search_path TO DEFAULT', placeQuery];
  const [found, usual] = (await session.rehearse(() => session.queryAll(statements))).flat() as unknown as [
    Place,
    Place,
  ];
  if (found.schema !== usual.schema) {
    const message = `The pooler's connection has the search path "${found.path}", where the role's is "${usual.path}".`;
    throw new RefusalError('wrong-schema', message, {
      hint: 'Another client may have left it there. Name the schema that you mean with ?schema= in the URL.',
    });
  }
  pooled.settings.set('search_path', found.path);
  return () => Promise.resolve(void pooled.settings.delete('search_path'));
}

/** The server passes over a schema that is gone or closed to the role, and would put `public` in a tenant's place. */
function checkTenant(schemas: readonly string[] | undefined, current: string | undefined): void {
  const [tenant] = schemas ?? [];
  if (tenant !== undefined && current !== tenant) throw passedOver(tenant, current);
}

/** The same for the first schema of the URL's search path, unless the steps name it, as they do to create it. */
export async function checkSearchPath(steps: readonly PlanStep[], session: Session): Promise<void> {
  const asked = namesInPath(sessionStateOf(session).settings.get('search_path') ?? '').map((name) => clip(name));
  const [first = ''] = asked;
  if (/^(?:|\$user|pg_temp)$/.test(first)) return;
  const { path, schema } = await placeOf(session);
  if (schema === first || clip(namesInPath(path)[0] ?? '') !== first) return;
  const named = steps.flatMap((step) => objectsNamedBy(step, 'postgres'));
  if (!named.some(({ name }) => name === first)) throw passedOver(first, schema ?? undefined);
}

function passedOver(meant: string, current: string | undefined): RefusalError {
  const instead = current === undefined ? '' : ` Names would lead to "${current}" instead.`;
  return new RefusalError(
    'wrong-schema',
    `The schema "${meant}" does not exist, or this role may not use it.${instead}`,
    {
      hint: 'Check its name, create it, or grant USAGE on it.',
    },
  );
}
