import { exactName } from '../../operation/identifiers.ts';
import type { ServerOperation } from '../../operation/server-operation.ts';
import { itemsOf, type Values } from '../../operation/values.ts';
import { dialectOf } from '../../sql/dialect.ts';
import { quoteIdentifier } from '../../sql/identifiers.ts';
import type { ProviderName } from '../../../support/engines.ts';
import type { QualifiedName } from '../common.ts';
import { parseConstraint } from './constraint-text.ts';
import type { Constraint } from './constraints.ts';

/** What a CREATE_TABLE can say that the schema model cannot. */
export interface TableExtras {
  /** Tables whose columns follow the table's own. */
  readonly like: readonly { readonly table: QualifiedName; readonly defaults: boolean }[];
  /** Constraints in an engine's own syntax, to be used as they are written. */
  readonly constraints: readonly string[];
}

export function tableExtras({ values, provider: own }: ServerOperation, provider = own): TableExtras {
  return {
    like: parents(values, false).map((parent) => ({
      table: { name: exactName(parent.TABLE_PARENT_TABLE as string, provider) },
      defaults: parent.TABLE_PARENT_COPY_DEFAULTS === true,
    })),
    constraints: constraintTexts(values).filter((text) => !parseConstraint(text, dialectOf(provider ?? 'generic'))),
  };
}

/** The strings of TABLE_CONSTRAINTS_S that the model can hold. */
export function writtenConstraints(values: Values, provider: ProviderName | undefined): Constraint[] {
  return constraintTexts(values).flatMap((text) => parseConstraint(text, dialectOf(provider ?? 'generic')) ?? []);
}

/** The parents in TABLE_PARENTS_S that are inherited from, as SQL names. */
export function inheritedTables(values: Values, provider: ProviderName | undefined): string[] {
  return parents(values, true).map((parent) =>
    quoteIdentifier(exactName(parent.TABLE_PARENT_TABLE as string, provider), dialectOf(provider ?? 'generic')),
  );
}

function parents(values: Values, inherited: boolean): Values[] {
  return itemsOf(values, 'TABLE_PARENTS_S').filter(
    (parent) => parent.TABLE_PARENT_TABLE && (parent.TABLE_PARENT_COPY === true) === inherited,
  );
}

function constraintTexts(values: Values): string[] {
  return itemsOf(values, 'TABLE_CONSTRAINTS_S').flatMap((item) => (item.CONSTRAINT_STRING as string | undefined) ?? []);
}
