import type { Tenancy } from '../provider.ts';
import { noLimits, withVariables } from './execution/settings.ts';

const systemDatabases = new Set(['mysql', 'information_schema', 'performance_schema', 'sys']);

/** A tenant is a database. */
export const tenancy: Tenancy = {
  async list(session) {
    const rows = await withVariables(session, noLimits, () =>
      session.query<{ name: string }>('SELECT schema_name AS name FROM information_schema.schemata'),
    );
    return rows
      .map(({ name }) => name)
      .filter((name) => !systemDatabases.has(name) && !name.startsWith('trueup_scratch'));
  },

  locate: (address, name) => ({ address: { ...address, database: name } }),
};
