import { modifiersOf, type Modifiers } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { OperationTarget } from '../../core/operation/target.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { tableExtras } from '../../core/schema/operations/table-extras.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { Index, Table } from '../../core/schema/table.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { capabilitiesOf } from './capabilities.ts';
import { unsupportedOperation } from './render/errors.ts';
import { missingFeature, partsOf } from './resolve/unsupported.ts';
import { partClauses } from './render/clauses.ts';
import { indexBodySql, indexKind } from './render/constraints.ts';
import { programStatements, sequenceStatements, viewSql } from './render/objects.ts';
import { otherStatements } from './render/statements.ts';
import { createTableSql, encodingSql, tableOptionsSql } from './render/tables.ts';
import { afterPreamble, preamble } from './render/script.ts';
import { identifier, qualified, words } from './syntax.ts';
import { partitionClause } from './syntax/partitions.ts';

export function targetFor(server: ServerInfo): OperationTarget {
  const render = (operations: readonly ServerOperation[]): string[] => {
    const script = new Script(server, operations.length === 1);
    for (const operation of operations) script.add(operation);
    return script.statements();
  };
  return {
    server,
    render,
    preamble,
    afterPreamble: (operations) => afterPreamble(operations, { server, render }),
    runsInTransaction: ({ type }) => type === 'UPDATE_ROWS',
  };
}

/** One ALTER TABLE. */
interface Alteration extends Pick<Modifiers, 'algorithm' | 'lock'> {
  readonly table: string;
  readonly clauses: readonly string[];
  /** It follows the clauses, with no comma. */
  readonly partitioning?: string;
}

/** Statements, in which consecutive changes to one table are one ALTER TABLE. */
class Script {
  readonly #items: (string | Alteration)[] = [];
  readonly #server: ServerInfo;
  readonly #alone: boolean;

  constructor(server: ServerInfo, alone: boolean) {
    this.#server = server;
    this.#alone = alone;
  }

  add(operation: ServerOperation): void {
    const edits = toEdits(operation, this.#server.provider);
    if (edits.length === 0) this.#items.push(...otherStatements(operation, this.#server));
    for (const edit of edits) {
      this.#refuseMissing(edit);
      this.#edit(edit, modifiersOf(operation), operation);
    }
  }

  statements(): string[] {
    return this.#items.map((item) => {
      if (typeof item === 'string') return item;
      const clauses = [...item.clauses, ...onlineClauses(item)];
      const list = clauses.length > 1 ? `\n  ${clauses.join(',\n  ')}` : clauses.map((clause) => ` ${clause}`).join('');
      return `ALTER TABLE ${item.table}${list}${item.partitioning ? `\n${item.partitioning}` : ''}`;
    });
  }

  #refuseMissing({ action, subject }: Edit): void {
    const subjects =
      subject.kind === 'table' && action === 'create' ? [subject, ...partsOf(subject.object)] : [subject];
    for (const each of subjects) {
      const feature = missingFeature(each, capabilitiesOf(this.#server));
      if (feature) throw unsupportedOperation(this.#server, `${action} this ${subject.kind}, as it has no ${feature}`);
    }
  }

  #edit(edit: Edit, modifiers: Modifiers, operation: ServerOperation): void {
    const { subject } = edit;
    const server = this.#server;
    if ('table' in subject) {
      if (subject.table.name === '')
        throw unsupportedOperation(server, 'find an index without its table', 'Set INDEX_ON_TABLE.');
      const clauses = partClauses(edit, subject, modifiers, server);
      const standsAlone =
        this.#alone && subject.kind === 'index' && (edit.action === 'create' || edit.action === 'drop');
      if (standsAlone && !modifiers.algorithm && !modifiers.lock)
        this.#items.push(this.#indexSql(edit, subject.object, subject.table, modifiers));
      else this.#alter(subject.table, { ...modifiers, clauses });
    } else if (subject.kind === 'sqlObject')
      this.#items.push(...programStatements(edit, subject.object, modifiers, server));
    else if (subject.kind === 'schema') {
      if (edit.action !== 'alter')
        throw unsupportedOperation(server, `${edit.action} a schema`, 'Use CREATE_DB or DROP_DB.');
      this.#items.push(`ALTER DATABASE ${encodingSql(subject.object.mysql ?? {}, capabilitiesOf(server))}`);
    } else if (subject.kind !== 'table' && subject.kind !== 'view' && subject.kind !== 'sequence') return;
    else if (edit.action === 'drop') {
      const noun = `${modifiers.temporary ? 'TEMPORARY ' : ''}${subject.kind.toUpperCase()}`;
      this.#items.push(words('DROP', noun, modifiers.ifExists && 'IF EXISTS', qualified(subject.object)));
    } else if (edit.action === 'rename') {
      this.#items.push(
        `RENAME TABLE ${qualified(subject.object)} TO ${qualified({ ...subject.object, name: edit.newName })}`,
      );
    } else if (subject.kind === 'sequence') this.#items.push(...sequenceStatements(edit, subject.object, modifiers));
    else if (subject.kind === 'view') {
      if (modifiers.temporary) throw unsupportedOperation(server, 'create a temporary view');
      this.#items.push(viewSql(subject.object, edit.action === 'alter' ? { orReplace: true } : modifiers));
    } else if (edit.action === 'alter') this.#alterTable(subject.object, edit.attributes, modifiers);
    else {
      const { constraints } = tableExtras(operation, server.provider);
      if (subject.object.columns.length === 0)
        throw unsupportedOperation(server, 'create a table with no columns', 'Add a row to FIELDS_A.');
      this.#items.push(createTableSql(subject.object, capabilitiesOf(server), modifiers, constraints));
    }
  }

  #indexSql({ action }: Edit, index: Index, table: QualifiedName, { ifExists, ifNotExists }: Modifiers): string {
    const place = `${identifier(index.name)} ON ${qualified(table)}`;
    if (action === 'drop') return words('DROP INDEX', ifExists && 'IF EXISTS', place);
    const body = indexBodySql(index, capabilitiesOf(this.#server));
    return words('CREATE', indexKind(index), 'INDEX', ifNotExists && 'IF NOT EXISTS', place, body);
  }

  #alterTable(table: Table, attributes: readonly string[], modifiers: Modifiers): void {
    const repartitions = attributes.some((attribute) => attribute.startsWith('mysql.partition'));
    const clauses = tableOptionsSql(table, capabilitiesOf(this.#server), attributes);
    const partitioning = repartitions ? (partitionClause(table.mysql ?? {}) ?? 'REMOVE PARTITIONING') : undefined;
    if (clauses.length > 0 || partitioning) this.#alter(table, { ...modifiers, clauses, partitioning });
  }

  #alter(name: QualifiedName, next: Omit<Alteration, 'table'>): void {
    const table = qualified(name);
    const last = this.#items.at(-1);
    const open = typeof last === 'object' && last.table === table ? last : undefined;
    if (open) this.#items.pop();
    this.#items.push({
      table,
      clauses: [...(open?.clauses ?? []), ...next.clauses],
      partitioning: next.partitioning ?? open?.partitioning,
      algorithm: next.algorithm ?? open?.algorithm,
      lock: next.lock ?? open?.lock,
    });
  }
}

function onlineClauses({ algorithm, lock }: Alteration): string[] {
  return [...(algorithm ? [`ALGORITHM=${algorithm}`] : []), ...(lock ? [`LOCK=${lock}`] : [])];
}
