import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { QualifiedName } from '../core/schema/common.ts';
import { identifier } from '../core/schema/operations/fields.ts';
import { toEdits } from '../core/schema/operations/to-edit.ts';
import { referencedTable } from '../core/schema/table.ts';
import { dialectOf } from '../core/sql/dialect.ts';
import { mentionedNames } from '../core/sql/names.ts';
import type { ProviderName } from '../support/engines.ts';
import type { PlanStep } from './plan.ts';

/** The tables, indexes and other objects that a step names. For RUN_SQL, that is every name in its text. */
export function objectsNamedBy(step: PlanStep | undefined, provider: ProviderName): QualifiedName[] {
  return step?.operations.flatMap((operation) => namesIn(operation, provider)) ?? [];
}

function namesIn(operation: ServerOperation, provider: ProviderName): QualifiedName[] {
  if (operation.type === 'RUN_SQL') {
    const names = mentionedNames(operation.text('/SQL_P/SQL') ?? '', dialectOf(provider));
    return names.map(({ parts }) => ({ schema: parts.at(-2), name: parts.at(-1) ?? '' }));
  }
  const edited = toEdits(operation, provider).flatMap(({ subject }): QualifiedName[] => {
    if (subject.kind === 'index') return [subject.table, { ...subject.table, name: subject.object.name }];
    if (subject.kind === 'foreignKey') return [subject.table, referencedTable(subject.object)];
    if (subject.kind === 'table') return [subject.object, ...subject.object.foreignKeys.map(referencedTable)];
    return ['table' in subject ? subject.table : (subject.object as QualifiedName)];
  });
  const read = (id: string): string | undefined => identifier(id).read(operation.values, operation.spec, provider);
  const others = ['TABLE', 'OBJECT', 'PARENT'].map((id) => ({
    schema: read(`${id}_SCHEMA`),
    name: read(`${id}_NAME`) ?? '',
  }));
  return [...edited, ...others].filter(({ name }) => name);
}
