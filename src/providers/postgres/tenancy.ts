import type { Tenancy } from '../provider.ts';
import { sessionStateOf } from './driver/session-state.ts';
import { quote } from './syntax.ts';

/** A tenant is a schema. `public` stays on its search path, since shared extensions live there. */
export const tenancy: Tenancy = {
  async list(session) {
    const sql = `SELECT nspname FROM pg_catalog.pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'`;
    return (await session.query<{ nspname: string }>(sql)).map((row) => row.nspname);
  },

  isChosen: (session) => sessionStateOf(session).settings.has('search_path'),

  locate(address, name) {
    const path = `${quote(name)},public`;
    return { address: { ...address, settings: { ...address.settings, search_path: path } }, schemas: [name] };
  },
};
