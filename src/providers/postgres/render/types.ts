import type { QualifiedName } from '../../../core/schema/common.ts';
import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { Attribute, Domain, UserType } from '../../../core/schema/objects.ts';
import type { Check } from '../../../core/schema/table.ts';
import { literal, parenthesized, qualified, quote, words } from '../syntax.ts';
import { columnComment, defaultClause, typeSql } from './columns.ts';
import { checkClauses, constraintName } from './constraints.ts';
import { annotation, collate, comment, drop, finishing, unlessExists, type Piece, type Renderer } from './pieces.ts';

type Named = SubjectOf<'enum' | 'domain' | 'type'>;

function common(keyword: string): Required<Pick<Renderer<Named>, 'drop' | 'rename'>> {
  return {
    drop: ({ object }, how) => [drop(keyword, qualified(object), how)],
    rename: ({ object }, newName) => [`ALTER ${keyword} ${qualified(object)} RENAME TO ${quote(newName)}`],
  };
}

export const enumRenderer: Renderer<SubjectOf<'enum'>> = {
  ...common('TYPE'),
  create: (subject, how) => [
    unlessExists(
      `CREATE TYPE ${qualified(subject.object)} AS ENUM (${subject.object.values.map(literal).join(', ')})`,
      how,
    ),
    ...finishing(enumRenderer, subject, how),
  ],
  alter({ object: type }, attribute) {
    const name = `TYPE ${qualified(type)}`;
    if (attribute !== 'values') return annotation(name, type, attribute);
    // Labels can only be added. Each goes after the one before it, and the first before all that are there.
    return type.values.map((label, index) => {
      const previous = type.values[index - 1];
      const add = `ALTER ${name} ADD VALUE IF NOT EXISTS ${literal(label)}`;
      return previous === undefined ? add : `${add} AFTER ${literal(previous)}`;
    });
  },
};

export function addDomainCheck(domain: QualifiedName, check: Check): Piece[] {
  const definition = words(constraintName(check.name), checkClauses(check), check.postgres?.notValid && 'NOT VALID');
  return [`ALTER DOMAIN ${qualified(domain)} ADD ${definition}`, ...commentOnCheck(domain, check)];
}

function commentOnCheck(domain: QualifiedName, { name, comment: text }: Check): string[] {
  return text === undefined ? [] : [comment(`${constraintName(name)} ON DOMAIN ${qualified(domain)}`, text)];
}

function domainChange(domain: Domain, attribute: string): string | undefined {
  if (attribute === 'default') return domain.default ? `SET ${defaultClause(domain)}` : 'DROP DEFAULT';
  return attribute === 'notNull' ? `${domain.notNull ? 'SET' : 'DROP'} NOT NULL` : undefined;
}

export const domainRenderer: Renderer<SubjectOf<'domain'>> = {
  ...common('DOMAIN'),
  create(subject, how) {
    const { object: domain } = subject;
    const valid = domain.checks.filter((check) => !check.postgres?.notValid);
    const statement = words(
      `CREATE DOMAIN ${qualified(domain)} AS ${typeSql(domain.type)}`,
      collate(domain.collation),
      defaultClause(domain),
      domain.notNull && 'NOT NULL',
      ...valid.map((check) => words(constraintName(check.name), checkClauses(check))),
    );
    return [
      unlessExists(statement, how),
      ...domain.checks.flatMap((check) =>
        valid.includes(check) ? commentOnCheck(domain, check) : addDomainCheck(domain, check),
      ),
      ...finishing(domainRenderer, subject, how),
    ];
  },
  alter({ object: domain }, attribute) {
    const [name, clause] = [`DOMAIN ${qualified(domain)}`, domainChange(domain, attribute)];
    return clause ? [`ALTER ${name} ${clause}`] : annotation(name, domain, attribute);
  },
};

export function attributeDefinition({ name, type, collation }: Attribute): string {
  return words(quote(name), typeSql(type), collate(collation));
}

function typeBody({ range, attributes = [] }: UserType): string {
  return range === undefined ? `(${attributes.map(attributeDefinition).join(', ')})` : `RANGE ${parenthesized(range)}`;
}

export const typeRenderer: Renderer<SubjectOf<'type'>> = {
  ...common('TYPE'),
  create(subject, how) {
    const { object: type } = subject;
    return [
      unlessExists(`CREATE TYPE ${qualified(type)} AS ${typeBody(type)}`, how),
      ...(type.attributes ?? []).flatMap((attribute) =>
        attribute.comment === undefined ? [] : columnComment(type, attribute),
      ),
      ...finishing(typeRenderer, subject, how),
    ];
  },
  alter: ({ object }, attribute) => annotation(`TYPE ${qualified(object)}`, object, attribute),
};
