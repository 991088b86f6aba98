import { identify } from '../../../core/schema/identity.ts';
import { twice } from '../../../planner/data-checks.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import { build } from '../../../core/schema/operations/statements.ts';
import type { Table } from '../../../core/schema/table.ts';
import { fitsPartitions, hasNoRows } from '../checks/constraints.ts';
import { noOutsideKeys } from '../checks/foreign-keys.ts';
import { statedColumn } from '../model/columns.ts';
import { dropHazards, notOnline } from '../hazards.ts';
import { allIndexes } from '../model/indexes.ts';
import { reorganization } from '../model/own-operations.ts';
import { ids, type Context, type RuleOf, type TableNode } from '../nodes.ts';
import { sparse } from '../model/sparse.ts';
import { sameSql } from '../syntax.ts';
import { partitionMethod, readPartition } from '../syntax/partitions.ts';
import { engineOptionResets, nonDurableEngines, type TableOptions } from '../model/table-options.ts';
import { clauseStep, editStep, sequencesOf } from './steps.ts';
import { noHistory } from './versioning.ts';

export const tableRule: RuleOf<TableNode> = {
  create(node, context) {
    const subject = { kind: 'table', object: statedTable(node.definition, context) } as const;
    const requires = [...context.desired.dependencies(node), ...sequencesOf(node.definition)];
    return [editStep({ action: 'create', subject }, context, { requires, group: node.id })];
  },

  drop({ id, identity, definition }, context) {
    const contents = definition.mysql?.systemVersioning ? 'its rows, with their history' : 'its rows';
    return [
      editStep({ action: 'drop', subject: { kind: 'table', object: definition } }, context, {
        hazards: dropHazards('table', identity, contents),
        checks: noOutsideKeys(definition, undefined, context),
        releases: sequencesOf(definition),
        group: id,
      }),
    ];
  },

  replaces: () => false,

  /** An index keeps the block size that its table had when it was made. */
  disturbs: ({ from: { definition: table }, changed }) =>
    changed.includes('keyBlockSize') ? allIndexes(table).map(({ name }) => ids.index(table.name, name)) : [],

  alter({ from: { definition: old }, to: { definition: table }, changed }, context) {
    const local =
      changed.includes('partitionBy') || !changed.includes('partitions') ? undefined : reorganize(old, table, context);
    const attributes = changed
      .filter((fact) => (!local || fact !== 'partitions') && fact !== 'systemVersioning')
      .map((fact) => (fact === 'comment' ? fact : `mysql.${fact}`));
    const checks = [
      ...(changed.includes('partitionBy') || changed.includes('partitions') ? fitsPartitions(table, context) : []),
      ...(changed.includes('engine') && nonDurableEngines.has(table.mysql?.engine ?? '')
        ? twice(table, context, (at) => hasNoRows(table, at))
        : []),
    ];
    const switchesVersioning = changed.includes('systemVersioning');
    const edits = [
      ...tableEdits(old, table, attributes),
      ...(switchesVersioning ? tableEdits(table, table, ['mysql.systemVersioning']) : []),
    ];
    if (switchesVersioning && old.mysql?.systemVersioning)
      checks.push(...twice(table, context, (at) => [noHistory(old, `${table.name} cannot stop being versioned`, at)]));
    const clause = { ...local, edits, checks };
    return changed.length === 0 ? [] : [clauseStep(table.name, identify('table', table), context, clause)];
  },
};

/** The table as CREATE TABLE says it. Its foreign keys are steps of their own, which join it where they can. */
export function statedTable(table: Table, { catalog, changes }: Context): Table {
  const inherits = table.mysql?.collation === catalog.details?.collation && !changes.has(ids.database);
  return sparse({
    ...table,
    renamedFrom: undefined,
    columns: table.columns.map((column) => statedColumn(column, table)),
    indexes: table.indexes.map((index) => (index.renamedFrom ? { ...index, renamedFrom: undefined } : index)),
    foreignKeys: [],
    mysql: inherits ? { ...table.mysql, collation: undefined } : table.mysql,
  });
}

/** An engine's option stays unless it is reset, which only that engine can do. So with a new engine, there are two edits. */
function tableEdits(old: Table, table: Table, attributes: readonly string[]): Edit[] {
  const edit = (options: TableOptions['options'], changed: readonly string[]): Edit => {
    const object = { ...table, renamedFrom: undefined, mysql: { ...table.mysql, options } };
    return { action: 'alter', subject: { kind: 'table', object }, attributes: changed };
  };
  const { options } = table.mysql ?? {};
  const gone = Object.keys(old.mysql?.options ?? {}).filter((name) => options?.[name] === undefined);
  const resets = Object.fromEntries(gone.map((name) => [name, engineOptionResets.get(name) ?? 'DEFAULT']));
  if (gone.length === 0) return attributes.length > 0 ? [edit(options, attributes)] : [];
  if (old.mysql?.engine === 'Aria' && resets.page_checksum) resets.page_checksum = '1';
  return attributes.includes('mysql.engine') && old.mysql?.engine !== 'Aria'
    ? [edit(resets, ['mysql.options']), edit(options, attributes)]
    : [edit({ ...resets, ...options }, attributes)];
}

/**
 * A change to the list of partitions that leaves the others alone. Lists of values are only ever added to this way,
 * since REORGANIZE silently discards rows that fit none of the new ones.
 */
function reorganize(old: Table, table: Table, context: Context): Partial<Step> | undefined {
  const [before, after] = [old.mysql?.partitions ?? [], table.mysql?.partitions ?? []];
  const { kind } = partitionMethod(table.mysql?.partitionBy ?? '');
  const most = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < most && sameSql(before[head], after[head])) head++;
  while (head + tail < most && sameSql(before.at(-1 - tail), after.at(-1 - tail))) tail++;
  const middle = (list: readonly string[]): string[] => list.slice(head, list.length - tail);
  const bound = (list: readonly string[]): string | undefined => {
    const last = middle(list).at(-1);
    return last && (readPartition(last).values?.join() ?? 'MAXVALUE');
  };
  const appends = head === before.length && before.every((partition) => readPartition(partition).values);
  // The partitions that are replaced must span the same range as those that replace them.
  if (tail > 0 && !sameSql(bound(before), bound(after))) tail--;
  if (kind === 'other' || !(appends || (kind === 'range' && sameSql(bound(before), bound(after))))) return undefined;
  const names = middle(before).map((partition) => readPartition(partition).name);
  const content = { table: table.name, old: names, fresh: middle(after) };
  const operations = [build('REORGANIZE_PARTITIONS', reorganization, content, context.target)];
  if (appends) return { operations };
  const reason = `blocks writes while the rows of ${names.join(', ')} are copied`;
  const obstacles = context.online ? [notOnline(identify('table', table), `the server ${reason}`)] : [];
  return { operations, hazards: [hazard('blocks-writes', identify('table', table), reason)], obstacles };
}
