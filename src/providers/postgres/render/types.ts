import type { QualifiedName } from '../../../core/schema/common.ts';
import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { Attribute } from '../../../core/schema/objects.ts';
import type { Check } from '../../../core/schema/table.ts';
import { literal, parenthesized, qualified, quote, words } from '../syntax.ts';
import { columnComment, defaultClause, typeSql } from './columns.ts';
import { checkClauses, constraintName } from './constraints.ts';
import { collate, comment, namedRenderer, type Piece } from './pieces.ts';

export const enumRenderer = namedRenderer<SubjectOf<'enum'>>('TYPE', {
  name: qualified,
  definition: ({ values }) => `AS ENUM (${values.map(literal).join(', ')})`,
  // Labels can only be added. Each goes after the one before it, and the first before all that are there.
  clauses: ({ values }, attribute) =>
    attribute === 'values'
      ? values.map((label, index) => {
          const previous = values[index - 1];
          return words(
            `ADD VALUE IF NOT EXISTS ${literal(label)}`,
            previous !== undefined && `AFTER ${literal(previous)}`,
          );
        })
      : undefined,
});

export function addDomainCheck(domain: QualifiedName, check: Check): Piece[] {
  const definition = words(constraintName(check.name), checkClauses(check), check.postgres?.notValid && 'NOT VALID');
  return [`ALTER DOMAIN ${qualified(domain)} ADD ${definition}`, ...commentOnCheck(domain, check)];
}

function commentOnCheck(domain: QualifiedName, { name, comment: text }: Check): string[] {
  return text === undefined ? [] : [comment(`${constraintName(name)} ON DOMAIN ${qualified(domain)}`, text)];
}

/** CREATE DOMAIN cannot hold a check that is NOT VALID. */
const isValid = (check: Check): boolean => !check.postgres?.notValid;

export const domainRenderer = namedRenderer<SubjectOf<'domain'>>('DOMAIN', {
  name: qualified,
  definition: (domain) =>
    words(
      `AS ${typeSql(domain.type)}`,
      collate(domain.collation),
      defaultClause(domain),
      domain.notNull && 'NOT NULL',
      ...domain.checks.filter(isValid).map((check) => words(constraintName(check.name), checkClauses(check))),
    ),
  afterCreate: (domain) =>
    domain.checks.flatMap((check) => (isValid(check) ? commentOnCheck : addDomainCheck)(domain, check)),
  clauses(domain, attribute) {
    if (attribute === 'default') return [domain.default ? `SET ${defaultClause(domain)}` : 'DROP DEFAULT'];
    return attribute === 'notNull' ? [`${domain.notNull ? 'SET' : 'DROP'} NOT NULL`] : undefined;
  },
});

export function attributeDefinition({ name, type, collation }: Attribute): string {
  return words(quote(name), typeSql(type), collate(collation));
}

export const typeRenderer = namedRenderer<SubjectOf<'type'>>('TYPE', {
  name: qualified,
  definition: ({ range, attributes = [] }) =>
    range === undefined ? `AS (${attributes.map(attributeDefinition).join(', ')})` : `AS RANGE ${parenthesized(range)}`,
  afterCreate: (type) =>
    (type.attributes ?? []).flatMap((attribute) =>
      attribute.comment === undefined ? [] : columnComment(type, attribute),
    ),
});
