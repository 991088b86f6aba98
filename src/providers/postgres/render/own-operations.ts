import type { QualifiedName } from '../../../core/schema/common.ts';
import type { OwnOperations, OwnType } from '../model/own-operations.ts';
import { literal, qualified, quote, words } from '../syntax.ts';
import { columnComment } from './columns.ts';
import { constraintName } from './constraints.ts';
import { block, onlyIf, type Piece } from './pieces.ts';
import { addDomainCheck, attributeDefinition } from './types.ts';

export const ownRenderers: {
  readonly [Type in OwnType]: (of: QualifiedName, content: OwnOperations[Type]) => Piece[];
} = {
  DETACH_PARTITION: (table, { parent }) => [`ALTER TABLE ${qualified(parent)} DETACH PARTITION ${qualified(table)}`],
  ADD_PARENT: (table, { parent }) => [`ALTER TABLE ${qualified(table)} INHERIT ${qualified(parent)}`],
  DROP_PARENT: (table, { parent }) => [`ALTER TABLE ${qualified(table)} NO INHERIT ${qualified(parent)}`],
  ADD_ENUM_VALUE: (type, { value, before }) => [
    words(
      `ALTER TYPE ${qualified(type)} ADD VALUE ${literal(value)}`,
      before !== undefined && `BEFORE ${literal(before)}`,
    ),
  ],
  ADD_ATTRIBUTE: (type, attribute) => [
    `ALTER TYPE ${qualified(type)} ADD ATTRIBUTE ${attributeDefinition(attribute)}`,
    ...(attribute.comment === undefined ? [] : [columnComment(type, attribute)]),
  ],
  COMMENT_ATTRIBUTE: (type, attribute) => [columnComment(type, attribute)],
  DROP_ATTRIBUTE: (type, { name }) => [`ALTER TYPE ${qualified(type)} DROP ATTRIBUTE ${quote(name)}`],
  ADD_DOMAIN_CHECK: (domain, { notValid, ...check }) => addDomainCheck(domain, { ...check, postgres: { notValid } }),
  DROP_DOMAIN_CHECK: (domain, { name }) => [`ALTER DOMAIN ${qualified(domain)} DROP ${constraintName(name)}`],
  LOCK_TABLE: (table) => [`LOCK TABLE ${qualified(table)} IN ACCESS EXCLUSIVE MODE`],
  REFRESH_VIEW(view, { ifUnpopulated }) {
    const refresh = `REFRESH MATERIALIZED VIEW ${qualified(view)}`;
    const isPopulated = `(SELECT relispopulated FROM pg_class WHERE oid = ${literal(qualified(view))}::regclass)`;
    return [ifUnpopulated ? onlyIf(`NOT ${isPopulated}`, refresh) : refresh];
  },
  RENAME_RANGE_COMPANIONS: (type) => [renameCompanions(type)],
  DEPEND_ON_EXTENSION({ schema, name }, { kind, table = '', arguments: types = '', extension }) {
    const object =
      kind === 'trigger' ? `${quote(name)} ON ${qualified({ schema, name: table })}` : qualified({ schema, name });
    return [
      `ALTER ${kind.toUpperCase()} ${object}${kind === 'routine' ? `(${types})` : ''} DEPENDS ON EXTENSION ${quote(extension)}`,
    ];
  },
  ALTER_PUBLICATION: ({ name }, { dropped, members, settings }) =>
    [
      dropped && `DROP TABLE ${dropped.map((table) => `ONLY ${qualified(table)}`).join(', ')}`,
      members && `SET ${members}`,
      settings && `SET (${settings.join(', ')})`,
    ].flatMap((clause) => (clause ? `ALTER PUBLICATION ${quote(name)} ${clause}` : [])),
};

/** Renaming a range type leaves its multirange type and the constructors of both, which a new one would clash with. */
function renameCompanions(type: QualifiedName): string {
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
