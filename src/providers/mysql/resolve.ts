import type { Sequence, View } from '../../core/schema/objects.ts';
import { emptySchema, subjectsOf, type Schema } from '../../core/schema/schema.ts';
import { kindLackedBy } from '../../core/schema/subjects.ts';
import type { Key } from '../../core/schema/table.ts';
import { indexBy } from '../../support/collections.ts';
import { storedComment } from './model/collations.ts';
import type { MysqlCatalog } from './model/details.ts';
import { resolvePrograms } from './resolve/programs.ts';
import { Scope } from './resolve/scope.ts';
import { sequenceDefaults, sequenceNumbers } from './resolve/sequences.ts';
import { resolveTable } from './resolve/tables.ts';
import { sparse } from './model/sparse.ts';
import { canonicalAccount } from './syntax/definer.ts';
import { parseType, typeText } from './types.ts';

/** Comments on objects that MySQL cannot comment on are left out, so that one spec serves several engines. */
export function resolve(desired: Schema, catalog: MysqlCatalog): Schema {
  // Whatever its name, it stands for the connection's database, so that one spec serves several.
  const own = desired.schemas.find(({ mysql }) => mysql?.charset ?? mysql?.collation);
  const scope = new Scope(catalog, own?.mysql);
  for (const object of desired.schemas)
    if (object !== own && object.name !== catalog.database) scope.admit({ kind: 'schema', object });
  for (const subject of subjectsOf(desired)) if (kindLackedBy('mysql', subject)) scope.admit(subject);
  const tables = indexBy(desired.tables, ({ name }) => name);
  const primaryKeyOf = (name: string): Key | undefined => tables.get(name)?.primaryKey;
  return {
    ...emptySchema,
    schemas: own ? [{ name: catalog.database ?? own.name, mysql: sparse(scope.encoding) }] : [],
    sequences: desired.sequences.map((sequence) => resolveSequence(sequence, scope)),
    tables: desired.tables.map((table) => resolveTable(table, scope, primaryKeyOf)),
    views: desired.views.map((view) => resolveView(view, scope)),
    sqlObjects: resolvePrograms(desired.sqlObjects, scope),
  };
}

function resolveSequence(sequence: Sequence, scope: Scope): Sequence {
  scope.admit({ kind: 'sequence', object: sequence });
  const defaults = sequenceDefaults(sequence);
  const numbers = sequenceNumbers.map((key) => [key, String(BigInt(sequence[key] ?? defaults[key]))] as const);
  const { cycle, comment, dependsOn } = sequence;
  const type = typeText(parseType(sequence.type ?? 'bigint'), scope.has);
  return sparse({
    ...scope.naming(sequence),
    ...Object.fromEntries(numbers),
    type: type === 'bigint' ? undefined : type,
    cycle,
    comment: storedComment(comment),
    dependsOn,
  });
}

function resolveView(view: View, scope: Scope): View {
  scope.admit({ kind: 'view', object: view });
  const { algorithm, security, definer } = view.mysql ?? {};
  return sparse({
    ...scope.naming(view),
    sql: view.sql.trim(),
    columns: view.columns?.length ? view.columns.map(({ name }) => ({ name })) : undefined,
    checkOption: view.checkOption,
    dependsOn: view.dependsOn,
    mysql: {
      algorithm: algorithm === 'undefined' ? undefined : algorithm,
      security: security === 'definer' ? undefined : security,
      definer: definer && canonicalAccount(definer),
    },
  });
}
