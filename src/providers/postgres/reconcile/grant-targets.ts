import { nameLabel } from '../../../core/schema/common.ts';
import type { Filter } from '../../../core/schema/filter.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { acceptance } from '../../../core/schema/selection.ts';
import { RefusalError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import type { PostgresCatalog } from '../catalog.ts';
import { Directory } from '../decompose/directory.ts';

/** To pass over a misspelt grant would revoke the one that it was meant to keep. */
export function checkTargets(spec: Schema, desired: Schema, catalog: PostgresCatalog, filter: Filter): void {
  const { details, defaultSchema, unmanaged } = catalog;
  if (!details) return;
  const accepts = acceptance(spec, filter);
  const holds = (side: Schema, grant: Grant): boolean => !!Directory.of(side, defaultSchema).holder(grant);
  const isBeyondSpecs = ({ schema, name = '' }: Grant): boolean =>
    /^(?:pg_|information_schema$)/.test(schema ?? '') ||
    // An unmanaged object, such as a foreign table, is its own owner.
    (unmanaged.some(({ owner }) => owner?.name === name) &&
      !Directory.of(desired, defaultSchema).relation({ schema, name })) ||
    (details.members ?? []).some(({ names }) => names.includes(name)) ||
    // The server judges what may belong to an extension that is yet to be created.
    (desired.grants ?? []).some((grant) => grant.name === name && grant.extension !== undefined);

  for (const grant of spec.grants ?? []) {
    const { on, schema, name, column } = grant;
    if (name === undefined || holds(desired, grant) || holds(spec, grant) || isBeyondSpecs(grant)) continue;
    const relations = on === 'table' && column === undefined ? [...desired.tables, ...desired.views] : [];
    const managed = relations.filter((one) => one.schema === schema && filter.accepts('table', one));
    const suggestion = didYouMean(
      name,
      managed.map((one) => one.name),
    );
    // A misspelling can also take a grant out of the filters.
    if (!accepts({ kind: 'grant', object: grant }) && !suggestion) continue;
    const label = nameLabel({ schema, name });
    const target = column === undefined ? `${on} ${label}` : `column ${label}.${column}`;
    const types = grant.arguments === undefined ? '' : `(${grant.arguments})`;
    throw new RefusalError(
      'unknown-grant-target',
      `The grant to ${grant.to} is on the ${target}${types}, which the spec does not have.`,
      {
        hint: suggestion ?? 'Correct the name, or remove the grant.',
      },
    );
  }
}
