import { type Destination, ServerOperation } from '../../operation/server-operation.ts';
import { operationSpec } from '../../operation/specs.ts';
import type { Trait } from '../../operation/traits.ts';
import type { QualifiedName } from '../common.ts';
import type { Sequence } from '../objects.ts';
import { type Codec, list, plain, record, requiredName, requiredText, sql, written } from './fields.ts';
import { changedAttributes } from './forms.ts';
import { sequence } from './objects.ts';
import { tableName } from './tables.ts';

/** What UPDATE_ROWS says. */
export interface RowUpdate {
  readonly table: QualifiedName;
  readonly assignments: readonly { readonly column: string; readonly sql: string }[];
  readonly where?: string;
  readonly batchSize?: number;
}

/** What VALIDATE_CONSTRAINT says. */
export interface Validation {
  readonly table: QualifiedName;
  readonly name: string;
}

/** What FIT_SEQUENCE says. */
export interface SequenceFit {
  readonly sequence: Sequence;
  readonly attributes: readonly string[];
}

const rowUpdate = record<RowUpdate>({
  table: tableName,
  assignments: list(
    'ASSIGNMENTS_A',
    record({ column: requiredName('COLUMN_NAME'), sql: requiredText('COLUMN_VALUE') }),
  ),
  where: sql('WHERE'),
  batchSize: plain('BATCH_SIZE'),
});

const validation = record<Validation>({ table: tableName, name: requiredName('CONSTRAINT_NAME') });

const sequenceFit = record<SequenceFit>({ sequence, attributes: changedAttributes });

export function build<T>(type: string, codec: Codec<T>, content: T, target?: Destination): ServerOperation {
  return ServerOperation.of(type, target, written(codec, content, operationSpec(type)));
}

export function runSql(
  text: string,
  target?: Destination,
  { outsideTransaction, trait }: { readonly outsideTransaction?: boolean; readonly trait?: Trait } = {},
): ServerOperation {
  return ServerOperation.of('RUN_SQL', target, {
    SQL: text,
    OUTSIDE_TRANSACTION: outsideTransaction || undefined,
    TRAIT: trait?.toUpperCase().replace('-', '_'),
  });
}

export function updateRows(update: RowUpdate, target?: Destination): ServerOperation {
  return build('UPDATE_ROWS', rowUpdate, update, target);
}

export function readUpdate({ values, spec, provider: own }: ServerOperation, provider = own): RowUpdate {
  return rowUpdate.read(values, spec, provider);
}

export function validateConstraint(table: QualifiedName, name: string, target?: Destination): ServerOperation {
  return build('VALIDATE_CONSTRAINT', validation, { table, name }, target);
}

export function readValidation({ values, spec, provider: own }: ServerOperation, provider = own): Validation {
  return validation.read(values, spec, provider);
}

export function fitSequence(fit: SequenceFit, target?: Destination): ServerOperation {
  return build('FIT_SEQUENCE', sequenceFit, fit, target);
}

export function readSequenceFit({ values, spec, provider: own }: ServerOperation, provider = own): SequenceFit {
  return sequenceFit.read(values, spec, provider);
}
