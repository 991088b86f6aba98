import pg from 'pg';
import { describeEndpoint, type Endpoint, type ServerAddress } from '../../../core/connection/address.ts';
import { DatabaseError } from '../../../core/connection/database-error.ts';
import { ledElsewhere } from '../../../core/connection/network.ts';
import { rawTypes } from './raw-types.ts';

interface Arrival {
  readonly pid: number;
  readonly database: string;
  /** Whether the server has the database that was asked for, and this is another. */
  readonly isElsewhere: boolean;
  readonly role: 'primary' | 'standby';
  readonly access: 'read-only' | 'read-write';
}

/** Poolers often offer an application's database under these names, which every server has. */
const usualAliases = ['postgres', 'template1'];

/** Makes sure that a new connection has led where it should. Resolves to whether a pooler stands in between. */
export async function checkArrival(client: pg.Client, address: ServerAddress, endpoint: Endpoint): Promise<boolean> {
  const asked = client.database ?? '';
  const text = `SELECT pg_catalog.pg_backend_pid() AS pid, pg_catalog.current_database() AS database,
    EXISTS (SELECT FROM pg_catalog.pg_database
      WHERE datname = ${pg.escapeLiteral(asked)} AND datname <> pg_catalog.current_database()) AS "isElsewhere",
    CASE WHEN pg_catalog.pg_is_in_recovery() THEN 'standby' ELSE 'primary' END AS role,
    CASE pg_catalog.current_setting('transaction_read_only') WHEN 'on' THEN 'read-only' ELSE 'read-write' END AS access`;
  const { pid, database, isElsewhere, role, access } = (await client.query<Arrival>({ text, types: rawTypes }))
    .rows[0] as Arrival;
  if (isElsewhere && !usualAliases.includes(asked)) throw ledElsewhere(asked, database);

  const wanted = address.settings.target_session_attrs?.toLowerCase() ?? 'any';
  if (!['any', 'prefer-standby', role, access].includes(wanted)) {
    throw new DatabaseError('server-unreachable', `The server at ${describeEndpoint(endpoint)} is not ${wanted}.`, {
      hint: 'Check the hosts and target_session_attrs in the URL.',
    });
  }
  // A pooler makes up the process id that it tells its clients.
  return pid !== (client as { processID?: number }).processID;
}
