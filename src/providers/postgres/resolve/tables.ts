import { nameKey, nameLabel } from '../../../core/schema/common.ts';
import {
  mapConversions,
  referencedTable,
  type Check,
  type Column,
  type ForeignKey,
  type Index,
  type Key,
  type KeyPart,
  type Table,
} from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import { TrueupError } from '../../../support/errors.ts';
import { demand } from '../capabilities.ts';
import { clip } from '../model/names.ts';
import { withOptions } from '../model/parts.ts';
import { withoutTerminator } from '../syntax.ts';
import { integerLimits, serialTypes } from '../types.ts';
import { storedOptions, type Scope } from './scope.ts';

export function invalid(message: string, hint: string): TrueupError {
  return new TrueupError('invalid-definition', message, { hint });
}

const clipAll = (names: readonly string[]): string[] => names.map((name) => clip(name));

export function resolveTable(spec: Table, scope: Scope): Table {
  const table = scope.object(spec);
  const label = nameLabel(table);
  const keyed = new Set(spec.primaryKey?.columns.map(({ name }) => name));
  const columnChecks = spec.columns.flatMap(({ check }): Check[] => (check === undefined ? [] : [{ sql: check }]));
  table.columns = spec.columns.map((column) => resolveColumn(column, keyed.has(column.name), label, scope));
  table.primaryKey &&= resolveKey(table.primaryKey, label, scope);
  table.uniques = spec.uniques.map((key) => resolveKey(key, label, scope));
  table.checks = [...columnChecks, ...spec.checks].map((check) => resolveCheck(check, label, scope));
  table.foreignKeys = spec.foreignKeys.map((key) => resolveForeignKey(key, label, scope));
  table.exclusions = spec.exclusions.map((one) =>
    withIndexOptions({ ...scope.part(one), sql: withoutTerminator(one.sql) }, label, scope),
  );
  table.indexes = spec.indexes.map((index) => resolveIndex(index, label, scope));
  return spec.postgres ? withOptions(table, tableOptions(spec.postgres, label, scope)) : table;
}

function tableOptions(options: NonNullable<Table['postgres']>, label: string, scope: Scope): Table['postgres'] {
  const { partitionBy, partitionOf, partitionBound, inherits, ofType } = options;
  if ((partitionOf === undefined) !== (partitionBound === undefined)) {
    throw invalid(
      `The partition ${label} needs both partitionOf and partitionBound.`,
      'Name the parent, and give the bound as `FOR VALUES ...` or `DEFAULT`.',
    );
  }
  const bound = partitionBound && withoutTerminator(partitionBound);
  return {
    ...storedOptions(options, scope),
    partitionBy: partitionBy && withoutTerminator(partitionBy),
    partitionOf: partitionOf && scope.sqlName(partitionOf),
    partitionBound: bound && (/^(FOR|DEFAULT)\b/i.test(bound) ? bound : `FOR VALUES ${bound}`),
    inherits: inherits?.length ? inherits.map((parent) => scope.sqlName(parent)) : undefined,
    ofType: ofType && scope.sqlName(ofType),
  };
}

function resolveColumn(spec: Column, inKey: boolean, table: string, scope: Scope): Column {
  const column = scope.part(spec);
  const label = `${table}.${column.name}`;
  if (spec.type === '')
    throw invalid(`The column ${label} has no type.`, 'PostgreSQL has no untyped columns. Give it a type.');
  column.type = scope.spell(spec.type);
  const serial = serialTypes.has(column.type);
  if (spec.postgres?.identity ?? spec.autoIncrement) column.autoIncrement = !serial;
  if (inKey || serial || column.autoIncrement) column.notNull = true;
  if (column.autoIncrement && !integerLimits.has(column.type)) {
    throw invalid(
      `The column ${label} cannot number itself, as it is of type ${column.type}.`,
      'Use smallint, integer or bigint.',
    );
  }
  if ([spec.default, spec.generated, serial || column.autoIncrement].filter(Boolean).length > 1) {
    throw invalid(
      `The column ${label} gets its value in more than one way.`,
      'Keep one of default, generated, autoIncrement and a serial type.',
    );
  }
  if (spec.generated?.stored === false)
    demand(scope.server, 'virtualColumns', `The virtual column ${label}`, 'Make it `stored: true`.');
  column.default &&= scope.default(column.default, column.type, label);
  column.generated &&= { sql: withoutTerminator(column.generated.sql), stored: column.generated.stored ?? true };
  column.collation &&= scope.collation(column.collation);
  column.backfill &&= withoutTerminator(column.backfill);
  Object.assign(column, mapConversions(spec, withoutTerminator, scope.spell));
  if (spec.check !== undefined) delete column.check;
  return spec.postgres ? withOptions(column, columnOptions(spec.postgres, label, scope)) : column;
}

function columnOptions(options: NonNullable<Column['postgres']>, label: string, { server }: Scope): Column['postgres'] {
  const { identity, statistics, compression, notNullName, notNullNotValid, notNullNoInherit } = options;
  if (compression) demand(server, 'columnCompression', `The compression of ${label}`);
  if (notNullNotValid || notNullNoInherit) demand(server, 'namedNotNull', `This kind of NOT NULL on ${label}`);
  return {
    with: storedOptions(options).with,
    identity: identity === 'always' ? identity : undefined,
    statistics: statistics === '-1' ? undefined : statistics,
    notNullName: notNullName && clip(notNullName),
  };
}

function resolvePart(part: KeyPart, scope: Scope): KeyPart {
  const descending = part.order === 'desc';
  return {
    ...(part.name === undefined ? { sql: withoutTerminator(part.sql ?? '') } : { name: clip(part.name) }),
    ...(descending && { order: 'desc' }),
    ...(part.nulls === (descending ? 'last' : 'first') && { nulls: part.nulls }),
    ...(part.collation !== undefined && { collation: scope.collation(part.collation) ?? 'default' }),
    ...(part.opclass !== undefined && { opclass: withoutTerminator(part.opclass) }),
  };
}

function refusePrefix(parts: readonly KeyPart[], table: string): void {
  const part = parts.find(({ length }) => length !== undefined);
  if (!part) return;
  throw new TrueupError('unsupported-feature', `PostgreSQL cannot keep a prefix of ${table}.${part.name} unique.`, {
    hint: `Use a unique index on an expression such as left(${part.name}, ${part.length}).`,
  });
}

function resolveKey(spec: Key, table: string, scope: Scope): Key {
  const key = scope.part(spec);
  refusePrefix(spec.columns, table);
  key.columns = spec.columns.map((part) => resolvePart(part, scope));
  if (key.columns.some((part) => part.name === undefined || Object.keys(part).length > 1)) {
    throw new TrueupError('unsupported-feature', `A key of ${table} has a part that is more than a column's name.`, {
      hint: 'On PostgreSQL, expressions, orders, collations and operator classes need a unique index.',
    });
  }
  key.include = spec.include?.length ? clipAll(spec.include) : undefined;
  if (spec.postgres?.withoutOverlaps) demand(scope.server, 'temporalKeys', `WITHOUT OVERLAPS on ${table}`);
  return withIndexOptions(key, table, scope);
}

export function resolveIndex(spec: Index, table: string, scope: Scope): Index {
  const index = scope.part(spec);
  if (spec.unique) refusePrefix(spec.columns, table);
  if (spec.method === 'fulltext' || spec.method === 'spatial') {
    throw new TrueupError('unsupported-feature', `PostgreSQL has no ${spec.method} index, which ${spec.name} is.`, {
      hint: spec.method === 'spatial' ? 'Use `method: gist`.' : 'Use `method: gin` on an expression with to_tsvector.',
    });
  }
  index.columns = spec.columns.map((part) => resolvePart(part, scope));
  index.method &&= index.method === 'btree' ? undefined : index.method;
  index.include &&= index.include.length > 0 ? clipAll(index.include) : undefined;
  index.where &&= withoutTerminator(index.where);
  return withIndexOptions(index, table, scope);
}

function withIndexOptions<T extends { readonly postgres?: Index['postgres'] }>(
  part: T,
  table: string,
  scope: Scope,
): T {
  const options = part.postgres;
  if (!options) return part;
  if (options.nullsNotDistinct) demand(scope.server, 'nullsNotDistinct', `NULLS NOT DISTINCT on ${table}`);
  return withOptions(part, {
    ...storedOptions(options, scope),
    attachedTo: options.attachedTo && scope.sqlName(options.attachedTo),
  });
}

export function resolveCheck(check: Check, holder: string, scope: Scope): Check {
  return withValidity({ ...scope.part(check), sql: withoutTerminator(check.sql) }, holder, scope);
}

function withValidity<T extends Check | ForeignKey>(constraint: T, holder: string, { server }: Scope): T {
  if (!constraint.postgres?.notEnforced) return constraint;
  demand(server, 'notEnforced', `A constraint of ${holder} that is not enforced`);
  return withOptions(constraint, { notValid: undefined });
}

function resolveForeignKey(spec: ForeignKey, table: string, scope: Scope): ForeignKey {
  const key = scope.part(spec);
  const { schema, name } = scope.name(referencedTable(spec));
  if (spec.match === 'partial') {
    throw new TrueupError(
      'unsupported-feature',
      `PostgreSQL has no MATCH PARTIAL, which a foreign key of ${table} asks for.`,
      {
        hint: 'Use `match: simple` or `match: full`.',
      },
    );
  }
  if (spec.postgres?.period) demand(scope.server, 'temporalKeys', `A foreign key of ${table} with a period`);
  if (spec.postgres?.onDeleteColumns) demand(scope.server, 'onDeleteColumns', `onDeleteColumns on ${table}`);
  key.columns = clipAll(spec.columns);
  key.references = { schema, table: name, columns: spec.references.columns && clipAll(spec.references.columns) };
  if (key.onDelete === 'no action') delete key.onDelete;
  if (key.onUpdate === 'no action') delete key.onUpdate;
  if (key.match === 'simple') delete key.match;
  return withValidity(key, table, scope);
}

/** A foreign key that names no columns refers to the primary key. */
export function withReferencedColumns(tables: readonly Table[]): Table[] {
  const byName = indexBy(tables, nameKey);
  const complete = (key: ForeignKey): ForeignKey => {
    const columns =
      key.references.columns ??
      byName.get(nameKey(referencedTable(key)))?.primaryKey?.columns.flatMap((part) => part.name ?? []);
    return { ...key, references: { ...key.references, columns } };
  };
  return tables.map((table) =>
    table.foreignKeys.every((key) => key.references.columns)
      ? table
      : { ...table, foreignKeys: table.foreignKeys.map(complete) },
  );
}
