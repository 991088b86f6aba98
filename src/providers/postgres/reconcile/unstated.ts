import type { WholeSubject } from '../../../core/schema/edit.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Reconciled, Sides } from '../../../planner/rule.ts';
import { nameKey, nameLabel, type Mutable } from '../../../core/schema/common.ts';
import type { Extension, Grant, Sequence } from '../../../core/schema/objects.ts';
import { mapSchema, subjectsOf, type AnyObject, type Schema } from '../../../core/schema/schema.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { groupBy } from '../../../support/collections.ts';
import { can } from '../capabilities.ts';
import type { Details, PostgresCatalog } from '../catalog.ts';
import { Directory } from '../decompose/directory.ts';
import { ids } from '../model/ids.ts';
import { isOwn } from '../model/inheritance.ts';
import { defaultName } from '../model/names.ts';
import { Families, withOptions, type Owned } from '../model/parts.ts';
import { isBuiltIn } from '../model/privileges.ts';
import { isRoutine } from '../syntax/statements.ts';
import { paired } from './judge.ts';
import { withMemberGrants } from './member-grants.ts';

/** What `reconcile` adds to a spec that has no grants of its own, and was given those of the database. */
export type CompletedSchema = Schema & { readonly keepsGrants?: boolean };

/** What a spec does not state is taken from the database, so that it is neither changed nor lost in a replacement. */
export function keepUnstated(sides: Sides, catalog: PostgresCatalog, isComplete: boolean): Reconciled {
  const [live, desired] = [sides.live, withOwners(sides)];
  const named = can(catalog.server, 'namedNotNull');
  const isExact = (table: Table): boolean => table.postgres?.exact === true && Families.of(desired).isAlone(table);
  const tables = paired(desired.tables, live.tables, nameKey, (table, found) =>
    // Being exact has done its work, and is no difference between the sides.
    withOptions(withNotNullNames(table, found, named, isExact(table)), { exact: undefined }),
  );
  const families = Families.of({ tables });
  // A sequence that belongs to a column changes owner with its table.
  const withTable = (sequence: Sequence): Sequence => {
    const table = sequence.ownedBy && families.get({ schema: sequence.schema, name: sequence.ownedBy.table });
    return table
      ? withOptions(sequence, { owner: table.postgres?.owner ?? (sequence.postgres?.owner && catalog.details?.role) })
      : sequence;
  };
  const installed = (wanted: Extension, found: Extension): Extension => keepInstalled(wanted, found, catalog.details);
  const schema: Schema = {
    ...desired,
    extensions: paired(desired.extensions, live.extensions, ({ name }) => name, installed),
    sequences: desired.sequences.map(withTable),
    tables,
  };
  return withGrants(withMemberGrants({ live, desired: schema }, catalog, isComplete), catalog);
}

/** By the id of a routine that goes, the only new one of its name: the same routine with other parameters. */
function successors({ live, desired }: Sides): Map<string, SqlObject> {
  const only = (side: Schema, other: Schema): Map<string, SqlObject[]> => {
    const shared = new Set(other.sqlObjects.map(ids.sqlObject));
    return groupBy(
      side.sqlObjects.filter((object) => isRoutine(object.kind) && !shared.has(ids.sqlObject(object))),
      nameKey,
    );
  };
  const going = only(live, desired);
  const coming = going.size > 0 ? only(desired, live) : going;
  return new Map(
    [...going].flatMap(([name, [old, ...others]]) => {
      const [successor, ...rivals] = coming.get(name) ?? [];
      return old && successor && others.length + rivals.length === 0 ? [[ids.sqlObject(old), successor] as const] : [];
    }),
  );
}

/** The spec, in which an object that states no owner has the one that it has now. */
function withOwners({ live, desired }: Sides): Schema {
  const ownerOf = ({ object }: WholeSubject): string | undefined => (object as Owned).postgres?.owner;
  const owners = new Map(subjectsOf(live).map((subject) => [ids.whole(subject), ownerOf(subject)]));
  for (const [old, successor] of successors({ live, desired })) owners.set(ids.sqlObject(successor), owners.get(old));
  return mapSchema(desired, (subject) => {
    const owner = ownerOf(subject) === undefined ? owners.get(ids.whole(subject)) : undefined;
    return owner === undefined ? subject.object : withOptions(subject.object as AnyObject & Owned, { owner });
  });
}

/** The catalog counts the usual comment as none. */
function keepInstalled(wanted: Extension, found: Extension, details: Details | undefined): Extension {
  const usual = details?.extensionComments?.[wanted.name];
  const comment = wanted.comment ?? (wanted.postgres?.exact ? usual : undefined) ?? found.comment;
  return {
    ...wanted,
    schema: wanted.schema ?? found.schema,
    version: wanted.version ?? found.version,
    comment: found.comment === undefined && comment === usual ? undefined : comment,
    postgres: undefined,
  };
}

/**
 * A name that an older server has no place for is ignored. The server renames a NOT NULL constraint only throughout a
 * family, where it need not have one name, so there even an exact table keeps what it has.
 */
function withNotNullNames(table: Table, live: Table, named: boolean, isExact: boolean): Table {
  const unstated = ({ name, postgres }: Column): string | undefined => {
    const found = postgres?.notNullName;
    if (!isExact || found === undefined) return found;
    // The server adds a number where another table has the name.
    const number = found.slice(found.lastIndexOf('_not_null') + '_not_null'.length);
    const isUsual = /^\d*$/.test(number) && found === defaultName(table.name, [name], `not_null${number}`);
    return isUsual ? found : defaultName(table.name, [name], 'not_null');
  };
  const keep = (column: Column, found: Column): Column => {
    const notNullName = named && column.notNull ? (column.postgres?.notNullName ?? unstated(found)) : undefined;
    // A table may have validated what its parent has not, and cannot go back by itself.
    if (column.postgres?.notNullNotValid && !isOwn(column) && found.notNull && !found.postgres?.notNullNotValid)
      return withOptions(column, { notNullName, notNullNotValid: undefined });
    return notNullName === column.postgres?.notNullName ? column : withOptions(column, { notNullName });
  };
  return { ...table, columns: paired(table.columns, live.columns, ({ name }) => name, keep) };
}

function withGrants({ live, desired: schema }: Sides, { server, details, defaultSchema }: PostgresCatalog): Reconciled {
  const desired: Mutable<CompletedSchema> = { ...schema, keepsGrants: !schema.grants };
  const warnings: string[] = [];
  const holderIn = (side: Schema, grant: Grant): ReturnType<Directory['holder']> =>
    Directory.of(side, defaultSchema).holder(grant);
  const schemas = new Set(schema.schemas.map(({ name }) => name));
  const applies = (grant: Grant): boolean => {
    const { name, on } = grant;
    if (name === undefined)
      return (
        !isBuiltIn(grant, undefined, server) &&
        (!desired.keepsGrants || grant.schema === undefined || schemas.has(grant.schema))
      );
    if (grant.extension !== undefined) return true;
    const holder = holderIn(desired, grant);
    if (holder) return !isBuiltIn(grant, holder.owner ?? details?.role, server);
    if (on === 'schema' && name === 'public' && !details) return true;
    if (schema.grants)
      warnings.push(
        `The grant to ${grant.to} on ${nameLabel({ ...grant, name })} is ignored, as the spec has no such ${on}.`,
      );
    return false;
  };
  // The server hands what an owner has to the next owner.
  const passedOn = (grant: Grant): Grant => {
    const owner =
      grant.name !== undefined && holderIn(live, grant)?.owner === grant.to
        ? holderIn(desired, grant)?.owner
        : undefined;
    return owner === undefined ? grant : { ...grant, to: owner };
  };
  const held = [...new Map(live.grants?.map(passedOn).map((grant) => [ids.grant(grant), grant])).values()];
  const heirs = successors({ live, desired });
  const inherited = (grant: Grant): Grant => {
    const heir = heirs.size > 0 ? heirs.get(holderIn(live, grant)?.id ?? '') : undefined;
    return heir
      ? { ...grant, on: heir.kind === 'procedure' ? heir.kind : 'function', arguments: heir.arguments }
      : grant;
  };
  desired.grants = (schema.grants ?? held.map(inherited)).filter(applies);
  // Marked alike, so that the mark is no difference between the sides.
  const marked: CompletedSchema = { ...live, grants: held, keepsGrants: desired.keepsGrants };
  return { desired, live: marked, warnings };
}
