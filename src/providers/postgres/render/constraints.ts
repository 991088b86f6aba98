import type { SubjectOf } from '../../../core/schema/edit.ts';
import { referencedTable, type Check, type ForeignKey } from '../../../core/schema/table.ts';
import { wholeNumber } from '../../../core/sql/literals.ts';
import { TrueupError } from '../../../support/errors.ts';
import { indexOptions, type Indexed } from '../model/parts.ts';
import { parenthesized, qualified, quote, quoteAll, readName, words } from '../syntax.ts';
import { deferral, indexClauses, indexShape, keyClauses } from './index-clauses.ts';
import {
  alterTable,
  comment,
  drop,
  finishing,
  storageChange,
  type RenderOptions,
  type Piece,
  type Renderer,
} from './pieces.ts';

export type Constraint = SubjectOf<'primaryKey' | 'unique' | 'exclusion' | 'check' | 'foreignKey'>;

const indexFlags = ['cluster', 'replicaIdentity', 'attachedTo', 'indexComment', 'statistics'];

export function constraintName(name: string | undefined): string | undefined {
  return name === undefined ? undefined : `CONSTRAINT ${quote(name)}`;
}

export function checkClauses({ sql, postgres }: Check): string {
  return words(
    `CHECK ${parenthesized(sql)}`,
    postgres?.noInherit && 'NO INHERIT',
    postgres?.notEnforced && 'NOT ENFORCED',
  );
}

export function foreignKeyClauses(key: ForeignKey): string {
  const { period, onDeleteColumns, notEnforced } = key.postgres ?? {};
  const list = (names: readonly string[]): string =>
    `(${names.map((name, index) => words(period && index === names.length - 1 && 'PERIOD', quote(name))).join(', ')})`;
  const action = (event: string, taken: string | undefined): string | false =>
    taken !== undefined && taken !== 'no action' && `ON ${event} ${taken.toUpperCase()}`;
  return words(
    `FOREIGN KEY ${list(key.columns)} REFERENCES ${qualified(referencedTable(key))}`,
    key.references.columns && list(key.references.columns),
    key.match && key.match !== 'simple' && `MATCH ${key.match.toUpperCase()}`,
    action('UPDATE', key.onUpdate),
    action('DELETE', key.onDelete),
    onDeleteColumns && `(${quoteAll(onDeleteColumns)})`,
    deferral(key.deferrable),
    notEnforced && 'NOT ENFORCED',
  );
}

/** As CREATE TABLE lists it. */
export function constraintDefinition(constraint: Constraint): string {
  const name = constraintName(constraint.object.name);
  if (constraint.kind === 'check') return words(name, checkClauses(constraint.object));
  if (constraint.kind === 'foreignKey') return words(name, foreignKeyClauses(constraint.object));
  return words(name, constraint.kind === 'exclusion' ? indexShape(constraint) : keyClauses(constraint));
}

export function isNotValid({ kind, object }: Constraint): boolean {
  return (kind === 'check' || kind === 'foreignKey') && object.postgres?.notValid === true;
}

export function finishConstraint(constraint: Constraint, how: RenderOptions): Piece[] {
  return finishing(constraintRenderer, constraint, how, indexFlags);
}

function nameOf({ kind, table, object }: Constraint): string {
  if (object.name !== undefined) return quote(object.name);
  throw new TrueupError(
    'missing-value',
    `PostgreSQL needs the name of this ${kind.replace('Key', ' key')} of ${table.name}.`,
    {
      hint: 'Set CONSTRAINT_NAME.',
    },
  );
}

export const constraintRenderer: Renderer<Constraint> = {
  create(constraint, how) {
    const { kind, table, object } = constraint;
    const adopted =
      how.usingIndex !== undefined && (kind === 'primaryKey' || kind === 'unique')
        ? words(
            constraintName(object.name),
            kind === 'unique' ? 'UNIQUE' : 'PRIMARY KEY',
            `USING INDEX ${quote(how.usingIndex)}`,
            deferral(object.deferrable),
          )
        : undefined;
    const clause = words(
      'ADD',
      adopted ?? constraintDefinition(constraint),
      (how.notValid ?? isNotValid(constraint)) && 'NOT VALID',
    );
    return [alterTable(table, clause, how), ...finishConstraint(constraint, how)];
  },
  alter(constraint, attribute) {
    const { kind, table, object } = constraint;
    const name = `CONSTRAINT ${nameOf(constraint)}`;
    if (attribute === 'comment') return [comment(`${name} ON ${qualified(table)}`, object.comment)];
    if (attribute === 'postgres.notValid')
      return isNotValid(constraint) ? undefined : [alterTable(table, `VALIDATE ${name}`)];
    if (kind === 'foreignKey') {
      return attribute === 'deferrable'
        ? [alterTable(table, `ALTER ${name} ${deferral(object.deferrable) ?? 'NOT DEFERRABLE'}`)]
        : undefined;
    }
    return kind === 'check' ? undefined : alterIndex(constraint, attribute);
  },
  drop: (constraint, how) => [alterTable(constraint.table, drop('CONSTRAINT', nameOf(constraint), how), how)],
  rename: (constraint, newName) => [
    `ALTER TABLE ${qualified(constraint.table)} RENAME CONSTRAINT ${nameOf(constraint)} TO ${quote(newName)}`,
  ],
};

function indexName({ table, object }: Indexed): string {
  return qualified({ schema: table.schema, name: object.name ?? '' });
}

function alterIndex(part: Indexed, attribute: string): Piece[] | undefined {
  const options = indexOptions(part);
  const [name, own] = [indexName(part), quote(part.object.name ?? '')];
  const [, option, entry] = attribute.split('.');
  switch (option) {
    case 'cluster':
      return [alterTable(part.table, options.cluster ? `CLUSTER ON ${own}` : 'SET WITHOUT CLUSTER')];
    case 'replicaIdentity':
      return [alterTable(part.table, `REPLICA IDENTITY ${options.replicaIdentity ? `USING INDEX ${own}` : 'DEFAULT'}`)];
    case 'attachedTo':
      return options.attachedTo
        ? [`ALTER INDEX ${qualified(readName(options.attachedTo))} ATTACH PARTITION ${name}`]
        : undefined;
    case 'indexComment':
      return [comment(`INDEX ${name}`, options.indexComment)];
    case 'statistics':
      return (entry === undefined ? Object.keys(options.statistics ?? {}) : [entry]).map(
        (position) =>
          `ALTER INDEX ${name} ALTER COLUMN ${wholeNumber(position)} SET STATISTICS ${wholeNumber(options.statistics?.[position] ?? '-1')}`,
      );
    default: {
      const clause = storageChange(options, attribute);
      return clause ? [{ opening: `ALTER INDEX ${name}`, clause }] : undefined;
    }
  }
}

export const indexRenderer: Renderer<SubjectOf<'index'>> = {
  create(subject, how) {
    const { table, object: index } = subject;
    const statement = words(
      index.unique ? 'CREATE UNIQUE INDEX' : 'CREATE INDEX',
      how.concurrently && 'CONCURRENTLY',
      how.ifNotExists && 'IF NOT EXISTS',
      `${quote(index.name)} ON`,
      (how.only ?? index.postgres?.only) && 'ONLY',
      qualified(table),
      indexClauses(index),
    );
    return [statement, ...finishing(indexRenderer, subject, how, indexFlags)];
  },
  alter: (subject, attribute) =>
    attribute === 'comment'
      ? [comment(`INDEX ${indexName(subject)}`, subject.object.comment)]
      : alterIndex(subject, attribute),
  drop: (subject, how) => [drop('INDEX', indexName(subject), how)],
  rename: (subject, newName) => [`ALTER INDEX ${indexName(subject)} RENAME TO ${quote(newName)}`],
};
