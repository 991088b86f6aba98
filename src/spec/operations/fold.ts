import { modifiersOf } from '../../core/operation/modifiers.ts';
import { type Destination, providerOf, ServerOperation } from '../../core/operation/server-operation.ts';
import { checkAttributes } from '../../core/schema/apply-edit/attributes.ts';
import { viewUses } from '../../core/schema/apply-edit/dependants.ts';
import type { EditOptions } from '../../core/schema/apply-edit/lookup.ts';
import { SchemaEditor } from '../../core/schema/apply-edit/schema-editor.ts';
import { nameLabel } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { manageTypes } from '../../core/schema/operations/schema-to-operations.ts';
import { tableExtras } from '../../core/schema/operations/table-extras.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { emptySchema, type Schema } from '../../core/schema/schema.ts';
import type { Column, Table } from '../../core/schema/table.ts';
import { addQuotes } from '../../core/values/sql-quoting.ts';
import { type Problem, problemOf, TrueupError } from '../../support/errors.ts';
import { positionOf } from './document.ts';

export interface Folded {
  readonly schema: Schema;
  /** `unknown-object` and `not-a-schema` mean that the operations may well run, but do not describe a whole schema. */
  readonly problems: readonly Problem[];
  /** For each table, view or other object of `schema` that is not from the base, the operation that created it. */
  readonly origins: ReadonlyMap<object, ServerOperation>;
}

/** These change rows or the server, and leave the schema as it is. */
const BESIDE_THE_SCHEMA = /^(?:STEP|UPDATE_ROWS|VALIDATE_CONSTRAINT|(?:CREATE|ALTER|DROP)_(?:DB|USER))$/;

/** The schema that the operations would build from `base`. One that has a problem is skipped. */
export function fold(operations: Iterable<ServerOperation>, target?: Destination, base = emptySchema): Folded {
  const editor = new SchemaEditor(base);
  const problems: Problem[] = [];
  let isPlanned = false;
  for (const operation of operations) {
    isPlanned ||= operation.type === 'STEP';
    const report = (problem: Problem): number =>
      problems.push({ ...problem, position: positionOf(operation), path: operation.type });
    const options = { ...modifiersOf(operation), provider: providerOf(target) ?? operation.provider };
    try {
      for (const edit of editsOf(operation, editor, options)) {
        if (!isPlanned) checkAttributes(edit);
        editor.apply(edit, options, operation);
        staleViews(edit, editor, options).forEach(report);
      }
    } catch (error) {
      if (!(error instanceof TrueupError)) throw error;
      report(problemOf(error));
    }
  }

  const origins = new Map<object, ServerOperation>();
  for (const section of Object.values(editor.sections)) {
    for (const slot of section.slots) {
      if (!(slot.origin instanceof ServerOperation)) continue;
      if (modifiersOf(slot.origin).temporary) section.slots.delete(slot as never);
      else origins.set(slot.object, slot.origin);
    }
  }
  return { schema: editor.schema, problems, origins };
}

function editsOf(operation: ServerOperation, editor: SchemaEditor, options: EditOptions): Edit[] {
  const { type } = operation;
  const edits = toEdits(operation, options.provider);
  const managed = manageTypes.get(type);
  if (managed) editor.stated.add(managed.kind);
  else if (edits.length === 0 && !BESIDE_THE_SCHEMA.test(type)) {
    throw new TrueupError('not-a-schema', `a spec cannot hold ${type}, as its effect on the schema is not known`, {
      hint: 'Say it with other operations, or perform this document with "trueup run".',
    });
  }
  if (type !== 'CREATE_TABLE') return edits;
  const object = withExtras(edits[0]?.subject.object as Table, operation, editor, options);
  return [{ action: 'create', subject: { kind: 'table', object } }];
}

function withExtras(table: Table, operation: ServerOperation, editor: SchemaEditor, options: EditOptions): Table {
  const { like, constraints } = tableExtras(operation, options.provider);
  if (constraints.length > 0) {
    throw new TrueupError('not-a-schema', `the constraint "${constraints[0]}" is not understood`, {
      hint: 'Write it as a standard CHECK, UNIQUE, PRIMARY KEY or FOREIGN KEY, or under KEYS_S, CHECKS_S or FKEY_S.',
    });
  }
  const copies = like.flatMap(({ table: name, defaults }) =>
    editor
      .table(name, options)
      .object.columns.map((column) => likeColumn(column, editor.table(name, options).object, defaults)),
  );
  return copies.length > 0 ? { ...table, columns: [...table.columns, ...copies] } : table;
}

/** What LIKE copies: the name, type, collation and NOT NULL, which a key or a counter implies. */
function likeColumn(column: Column, parent: Table, withDefault: boolean): Column {
  const { name, type, collation, default: preset } = column;
  const serial = /^(small|big)?serial$/i.exec(type);
  const inKey = parent.primaryKey?.columns.some((part) => part.name === name);
  const sequence = addQuotes(`${parent.name}_${name}_seq`, '"');
  const copiedDefault = serial ? { sql: `nextval(${addQuotes(sequence, "'")}::regclass)` } : preset;
  return {
    name,
    type: serial ? `${serial[1] ?? ''}int` : type,
    ...((column.notNull || column.autoIncrement || inKey || serial) && { notNull: true }),
    ...(collation !== undefined && { collation }),
    ...(withDefault && copiedDefault && { default: copiedDefault }),
  };
}

/** A view's text is kept as written, so after a rename it may name something that is gone. */
function staleViews(edit: Edit, editor: SchemaEditor, options: EditOptions): Problem[] {
  const { action, subject } = edit;
  if (action !== 'rename' || (subject.kind !== 'table' && subject.kind !== 'view' && subject.kind !== 'column'))
    return [];
  const [relation, column] = subject.kind === 'column' ? [subject.table, subject.object.name] : [subject.object];
  return editor.sections.views.objects
    .filter(({ sql }) => viewUses(sql, relation, column, options))
    .map((view) => ({
      code: 'stale-view',
      severity: 'warning',
      message: `the view ${nameLabel(view)} still names "${subject.object.name}", which is renamed`,
      hint: 'Replace the view after this operation.',
    }));
}
