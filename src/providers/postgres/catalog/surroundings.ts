import type { Grant } from '../../../core/schema/objects.ts';
import type { Placement, Storage } from '../model/storage.ts';
import { firstUserOid } from './sql.ts';

export interface Members {
  readonly extension: string;
  readonly schema?: string;
  readonly names: readonly string[];
}

export interface Details {
  /** The connecting role, which owns what a plan creates. */
  readonly role: string;
  /** Whether it sees all rows, whatever the policies say. */
  readonly bypassesRowSecurity: boolean;
  /** Types that the search path finds outside the default schema. */
  readonly visibleTypes: readonly (readonly [name: string, schema: string])[];
  /** How extensions' types store their values, where that is not `extended`. */
  readonly typeStorage: readonly (readonly [name: string, storage: Storage])[];
  /** Names of the routines and types in the default schema that built-in ones hide. */
  readonly hiddenNames?: readonly string[];
  /** Set where the session or the database has another default than `pg_default` and `heap`. */
  readonly placement?: Placement | null;
  /** Set where `lc_monetary` has another decimal sign than the point. */
  readonly decimalComma?: boolean | null;
  /** Schemas that belong to extensions. */
  readonly extensionSchemas: readonly string[];
  /** The comment that each installed extension comes with. */
  readonly extensionComments?: Readonly<Record<string, string>>;
  /** The names of the objects that extensions have, and that can have privileges. */
  readonly members?: readonly Members[];
  /** For each of those objects that has had a GRANT or a REVOKE, the privileges that its extension gave. */
  readonly initialGrants?: readonly Grant[];
  /** Ids of the indexes that an interrupted build left unusable. */
  readonly invalidIndexes: readonly string[];
}

export type SurroundingsRow = Omit<Details, 'invalidIndexes' | 'extensionComments' | 'members' | 'initialGrants'> & {
  readonly database: string;
  readonly defaultSchema: string | null;
};

/** Runs under the session's own search path. */
export const surroundingsQuery = `SELECT current_database() AS database, current_schema() AS "defaultSchema", current_user AS role,
  (SELECT rolsuper OR rolbypassrls FROM pg_roles WHERE rolname = current_user) AS "bypassesRowSecurity",
  (SELECT COALESCE(json_agg(ARRAY[typname, nspname]), '[]') FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace
    WHERE t.oid >= ${firstUserOid} AND typarray <> 0 AND nspname = ANY ((current_schemas(false))[2:]) AND pg_type_is_visible(t.oid)
  ) AS "visibleTypes",
  (SELECT COALESCE(json_agg(ARRAY[typname::text, CASE typstorage WHEN 'p' THEN 'plain' WHEN 'm' THEN 'main' ELSE 'external' END]), '[]')
    FROM pg_type WHERE oid >= ${firstUserOid} AND typtype = 'b' AND typstorage <> 'x') AS "typeStorage",
  ARRAY(SELECT proname FROM pg_proc WHERE pronamespace = here AND NOT pg_function_is_visible(oid)
    UNION SELECT typname FROM pg_type WHERE typnamespace = here AND typtype <> 'b' AND NOT pg_type_is_visible(oid) ORDER BY 1
  ) AS "hiddenNames",
  ARRAY(SELECT nspname FROM pg_namespace n JOIN pg_depend ON classid = n.tableoid AND objid = n.oid AND deptype = 'e') AS "extensionSchemas",
  NULLIF(1000.5::money::text ~ '1[.]00|0,5', false) AS "decimalComma",
  (SELECT json_build_object('own', json_build_object('tablespace', spcname, 'accessMethod', 'heap'),
      'usual', json_build_object('tablespace', tablespace, 'accessMethod', method))
    FROM pg_database d JOIN pg_tablespace t ON t.oid = dattablespace, current_setting('default_table_access_method') AS method,
      COALESCE(NULLIF(current_setting('default_tablespace'), ''), spcname) AS tablespace
    WHERE datname = current_database() AND (spcname, tablespace, method) <> ('pg_default', 'pg_default', 'heap')) AS placement
  FROM (SELECT to_regnamespace(quote_ident(current_schema())) AS here) AS place`;
