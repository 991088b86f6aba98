import { isDeepStrictEqual } from 'node:util';
import type { Grant } from '../../../core/schema/objects.ts';
import { indexBy } from '../../../support/collections.ts';
import { builtInPrivileges } from '../model/privileges.ts';
import { argumentType, readType } from '../types.ts';
import { byId, grantTo } from './grants.ts';
import type { AclRow, Address, ObjectRows } from './object-queries.ts';
import { addressKey, Reading } from './reading.ts';
import { aclEntries, firstUserOid, userSchemas } from './sql.ts';
import type { Details } from './surroundings.ts';

export interface MemberRows {
  readonly memberNames: readonly { readonly extension: string; readonly namespace: number; readonly names: string[] }[];
  /** The members that have had a GRANT or a REVOKE. */
  readonly memberAcls: readonly (Address & {
    readonly extension: string;
    readonly on: string;
    readonly namespace: number;
    readonly name: string;
    readonly column: string | null;
    readonly argumentTypes: string[] | null;
    readonly initial: AclRow['entries'];
  })[];
}

/** The objects of extensions that can have privileges. */
const members = `(SELECT extname AS extension, o.* FROM pg_extension e
  JOIN pg_depend ON refclassid = e.tableoid AND refobjid = e.oid AND deptype = 'e',
  LATERAL (
    SELECT classid, objid, CASE prokind WHEN 'p' THEN 'procedure' ELSE 'function' END AS on, pronamespace AS namespace,
      proname AS name, proacl AS acl, proargtypes::oid[] AS types
    FROM pg_proc WHERE classid = tableoid AND objid = oid
    UNION ALL SELECT classid, objid, CASE relkind WHEN 'S' THEN 'sequence' ELSE 'table' END, relnamespace, relname, relacl, NULL
    FROM pg_class WHERE classid = tableoid AND objid = oid
    UNION ALL SELECT classid, objid, 'type', typnamespace, typname, typacl, NULL FROM pg_type WHERE classid = tableoid AND objid = oid
    UNION ALL SELECT classid, objid, 'schema', 0, nspname, nspacl, NULL FROM pg_namespace WHERE classid = tableoid AND objid = oid
  ) o WHERE e.oid >= ${firstUserOid} AND CASE namespace WHEN 0 THEN o.objid ELSE namespace END IN ${userSchemas}) members`;

export const memberQueries: Record<keyof MemberRows, string> = {
  memberNames: `SELECT extension, namespace, array_agg(DISTINCT name::text) AS names FROM ${members}
    GROUP BY 1, 2 ORDER BY 1, namespace::regnamespace::text`,
  memberAcls: `SELECT classid::regclass::text AS catalog, objid AS oid, number, extension, "on", namespace, name, "column",
      CASE WHEN types IS NOT NULL THEN ARRAY(SELECT format_type(t, NULL) FROM unnest(types) t) END AS "argumentTypes",
      (SELECT COALESCE(${aclEntries('initprivs')}, '[]') FROM pg_init_privs
        WHERE (classoid, objoid, objsubid) = (classid, objid, number)) AS initial
    FROM ${members}, LATERAL (SELECT 0 AS number, NULL::name AS "column" WHERE acl IS NOT NULL
      UNION ALL SELECT attnum, attname FROM pg_attribute
      WHERE classid = 'pg_class'::regclass AND attrelid = objid AND attacl IS NOT NULL AND NOT attisdropped) part`,
};

/** The grants on extensions' objects that differ from what the extensions gave, and what tells such objects later. */
export function readMembers(
  rows: MemberRows & ObjectRows,
  reading: Reading,
): Required<Pick<Details, 'members' | 'initialGrants'>> & { grants: Grant[] } {
  const acls = indexBy(rows.memberAcls.length > 0 ? rows.acls : [], (row) =>
    addressKey(row.catalog, row.oid, row.number),
  );
  const [grants, initialGrants]: [Grant[], Grant[]] = [[], []];
  for (const row of rows.memberAcls) {
    const acl = acls.get(addressKey(row.catalog, row.oid, row.number));
    if (!acl) continue;
    const target = {
      on: row.on,
      ...reading.name(row),
      ...(row.argumentTypes && { arguments: row.argumentTypes.map((type) => argumentType(readType(type))).join(', ') }),
      ...(row.column !== null && { column: row.column }),
      extension: row.extension,
    };
    const given = row.initial ?? [];
    const held = (acl.entries ?? []).filter(([, , , grantor]) => grantor === acl.owner);
    for (const to of new Set([...[...given, ...held].map(([role]) => role), acl.owner, 'public'])) {
      const grant = grantTo(to, target, held, reading.server);
      const initial = row.initial
        ? grantTo(to, target, given, reading.server)
        : { ...target, to, privileges: builtInPrivileges(target, to, acl.owner, reading.server) };
      initialGrants.push(initial);
      if (!isDeepStrictEqual(grant, initial)) grants.push(grant);
    }
  }
  const members = rows.memberNames.map(({ extension, namespace, names }) => {
    const { schema } = reading.name({ namespace, name: '' });
    return { extension, ...(schema !== undefined && { schema }), names };
  });
  return { members, grants: byId(grants), initialGrants: byId(initialGrants) };
}
