import type { QualifiedName } from '../../../core/schema/common.ts';
import type { UserType } from '../../../core/schema/objects.ts';
import { block } from '../render/pieces.ts';
import { literal, nameOfParts, partsOfName, qualified, splitAtCommas, tokensOf } from '../syntax.ts';

/** The multirange type that the server makes along with a range type. */
export function multirangeOf({ schema, name, range }: UserType, defaultSchema?: string): QualifiedName | undefined {
  if (range === undefined) return undefined;
  const stated = splitAtCommas(tokensOf(range)).find(([option]) => option?.keyword === 'MULTIRANGE_TYPE_NAME');
  if (stated) return nameOfParts(partsOfName(stated.slice(2)), defaultSchema);
  return { schema, name: name.includes('range') ? name.replace('range', 'multirange') : `${name}_multirange` };
}

/** Renaming a range type leaves its multirange type and the constructors of both, which a new one would clash with. */
export function setCompanionsAside(type: QualifiedName): string {
  return block(`DECLARE renaming text;
BEGIN
  FOR renaming IN
    WITH RECURSIVE made (class, oid) AS (
      SELECT 'pg_type'::regclass::oid, ${literal(qualified(type))}::regtype::oid
      UNION SELECT classid, objid FROM pg_depend JOIN made ON (refclassid, refobjid) = (class, made.oid) WHERE deptype = 'i'
    )
    SELECT format('ALTER FUNCTION %s RENAME TO trueup_old_%s', oid::regprocedure, oid)
    FROM pg_proc JOIN made USING (oid) WHERE class = 'pg_proc'::regclass
    UNION ALL
    SELECT format('ALTER TYPE %s RENAME TO trueup_old_%s', oid::regtype, oid)
    FROM pg_type JOIN made USING (oid) WHERE class = 'pg_type'::regclass AND typtype = 'm'
  LOOP EXECUTE renaming; END LOOP;
END`);
}
