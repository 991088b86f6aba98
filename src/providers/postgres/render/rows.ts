import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import { heldColumns, type HoldingTable } from '../../../core/schema/operations/holding-tables.ts';
import { readUpdate, type RowUpdate } from '../../../core/schema/operations/statements.ts';
import { literal, open, parenthesized, qualified, quote, words } from '../syntax.ts';
import { block } from './pieces.ts';

/** The server refuses to update or delete the rows of a published table that has no replica identity. */
const lacksReplicaIdentity = `  UNION ALL SELECT oid, 'REPLICA IDENTITY FULL', 'REPLICA IDENTITY ' || CASE relreplident WHEN 'n' THEN 'NOTHING' ELSE 'DEFAULT' END
    FROM pg_class c JOIN family USING (oid) WHERE relkind = 'r' AND relreplident IN ('d', 'n') AND pg_get_replica_identity_index(oid) IS NULL
      AND EXISTS (SELECT FROM pg_publication p, pg_get_publication_tables(pubname) t WHERE (pubupdate OR pubdelete)
        AND (t.relid = c.oid OR t.relid IN (SELECT relid FROM pg_partition_ancestors(c.oid))))`;

/** A query for what `bypassing` switches: a table's `name`, and the clauses of ALTER TABLE that turn it `off` and `back`. */
export function bypassSwitches(table: QualifiedName): string {
  return `  WITH RECURSIVE family (oid) AS (
    SELECT ${literal(qualified(table))}::regclass::oid UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = family.oid
  ), firing (oid, what, state) AS (
    SELECT tgrelid, 'TRIGGER ' || quote_ident(tgname), tgenabled FROM pg_trigger
      WHERE tgconstraint NOT IN (SELECT oid FROM pg_constraint WHERE contype <> 't')
    UNION ALL SELECT ev_class, 'RULE ' || quote_ident(rulename), ev_enabled FROM pg_rewrite
  )
  SELECT oid::regclass AS name, 'DISABLE ' || what AS off, 'ENABLE ' || CASE state WHEN 'A' THEN 'ALWAYS ' ELSE '' END || what AS back
    FROM firing JOIN family USING (oid) WHERE state IN ('O', 'A')
  UNION ALL SELECT oid, 'NO FORCE ROW LEVEL SECURITY', 'FORCE ROW LEVEL SECURITY'
    FROM pg_class JOIN family USING (oid) WHERE relforcerowsecurity
${lacksReplicaIdentity}`;
}

/**
 * PL/pgSQL that runs the statements with the user's triggers, rules and forced row security switched off, on the table
 * and all that descend from it. It looks them up as it runs, since a plan may have changed them by then.
 */
function bypassing(table: QualifiedName, statements: readonly string[]): string {
  return `trueup_undo := '{}';
FOR trueup_switch IN
${bypassSwitches(table)}
LOOP
  EXECUTE format('ALTER TABLE ONLY %s %s', trueup_switch.name, trueup_switch.off);
  trueup_undo := trueup_undo || format('ALTER TABLE ONLY %s %s', trueup_switch.name, trueup_switch.back);
END LOOP;
SET CONSTRAINTS ALL IMMEDIATE;
${statements.join(';\n')};
EXECUTE array_to_string(trueup_undo, '; ');`;
}

function program(body: string): string {
  return block(`\nDECLARE trueup_undo text[]; trueup_switch record; trueup_batch record;\nBEGIN\n${body}\nEND\n`);
}

/** One statement that runs these with no trigger, rule or policy of the table's family in the way. */
export function bypassBlock(table: QualifiedName, statements: readonly string[]): string {
  return program(bypassing(table, statements));
}

/** The table is unlogged, which keeps it out of publications. */
export function renderHoldingTable(holding: HoldingTable): string {
  const { table, source, only, noData, withoutTriggers } = holding;
  const query = words(`SELECT ${heldColumns(holding, quote)} FROM`, only && 'ONLY', qualified(source));
  const statement = words(`CREATE UNLOGGED TABLE ${qualified(table)} AS`, query, noData && 'WITH NO DATA');
  return withoutTriggers ? bypassBlock(source, [statement]) : statement;
}

function updateSql({ table, assignments, where }: RowUpdate, ...conditions: string[]): string {
  const all = [...conditions, ...(where ? [conditions.length > 0 ? parenthesized(where) : open(where)] : [])];
  const list = assignments.map(({ column, sql }) => `${quote(column)} = ${open(sql)}`).join(', ');
  return words(`UPDATE ${qualified(table)} SET ${list}`, all.length > 0 && `WHERE ${all.join(' AND ')}`);
}

export function renderUpdate(operation: ServerOperation): string {
  const update = readUpdate(operation, 'postgres');
  const { table, where = 'true', batchSize } = update;
  const withoutTriggers = operation.flag('/UPDATE_P/WITHOUT_TRIGGERS');
  if (!batchSize) return withoutTriggers ? bypassBlock(table, [updateSql(update)]) : updateSql(update);
  const batch = updateSql(update, 'tableoid = trueup_batch.part', 'ctid = ANY (trueup_batch.places)');
  // One scan finds the rows. One that another session moves meanwhile is missed, so a caller follows up.
  // COMMIT comes first, since the table cannot be altered while that scan is open.
  return program(`FOR trueup_batch IN
  SELECT part, array_agg(place) AS places FROM (
    SELECT tableoid AS part, ctid AS place, row_number() OVER () / ${batchSize} AS batch FROM ${qualified(table)} WHERE ${open(where)}
  ) AS found GROUP BY part, batch ORDER BY part, batch
LOOP
COMMIT;
${withoutTriggers ? bypassing(table, [batch]) : `${batch};`}
END LOOP;`);
}
