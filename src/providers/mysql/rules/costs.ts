import { findOnBothSides } from '../../../planner/future-rows.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import type { Column, Index, Table } from '../../../core/schema/table.ts';
import { capabilitiesOf, type Capabilities } from '../capabilities.ts';
import { bytesPerCharacter, charsetIn } from '../model/collations.ts';
import { drawsOnSequence, isVirtual, named } from '../model/columns.ts';
import { hasExpressionDefault } from '../render/columns.ts';
import { columnsOf } from '../model/indexes.ts';
import type { Context } from '../nodes.ts';
import { blobCapacity, parseType } from '../types.ts';
import { indexBy } from '../../../support/collections.ts';

/**
 * What InnoDB does for a change, from least to most:
 * `instant` and `metadata` touch no row; `scan` builds an index and `rebuild` the table, both while it is written to;
 * `onlineCopy` copies the table and then catches up with its writers;
 * `locked` builds an index, and `copy` the table, while writers wait.
 */
const costs = ['instant', 'metadata', 'scan', 'rebuild', 'onlineCopy', 'locked', 'copy'] as const;
export type Cost = (typeof costs)[number];

export function greatest(list: readonly Cost[]): Cost {
  return costs.findLast((cost) => list.includes(cost)) ?? 'instant';
}

interface Setting {
  readonly live: Table;
  readonly desired: Table;
  readonly has: Capabilities;
  readonly online: boolean;
}

/** For an edit of a table that exists, or of a part of it. */
export function costOf(edit: Edit, table: string, context: Context): Cost {
  const { schemas, target, online } = context;
  const [live, desired] = findOnBothSides(table, { schemas });
  if (!live || !desired) return 'metadata';
  const has = capabilitiesOf(target.server);
  return withOnlineCopy(costOnTable(ofEdit(edit, { live, desired, has, online }), live, has), table, context);
}

/** What a change that would stop writers costs on a server that can copy this table without stopping them. */
export function withOnlineCopy(cost: Cost, table: string, { schemas, target, online }: Context): Cost {
  if ((cost !== 'copy' && cost !== 'locked') || !capabilitiesOf(target.server).copiesOnline) return cost;
  const [live, desired] = findOnBothSides(table, { schemas });
  if (!live || !desired || !copiesOnline(live, desired)) return cost;
  // Unless it is told not to lock, the server prefers to build these in place.
  return !online && [live, desired].some(hasSearchIndex) ? cost : 'onlineCopy';
}

/** Writes are replayed on the copy, so each must give the same row there, and none may be the work of a foreign key. */
function copiesOnline(live: Table, desired: Table): boolean {
  const acts = (action = 'restrict'): boolean => action !== 'restrict' && action !== 'no action';
  const before = indexBy(live.columns, ({ name }) => name);
  const isInvented = (column: Column): boolean => {
    if (column.autoIncrement) return !before.get(column.name)?.autoIncrement;
    return drawsOnSequence(column);
  };
  return (
    !desired.columns.some(isInvented) &&
    [live, desired].every(
      ({ foreignKeys, mysql }) =>
        /^(?:InnoDB|MyISAM|Aria)$/.test(mysql?.engine ?? '') &&
        !mysql?.systemVersioning &&
        !foreignKeys.some(({ onDelete, onUpdate }) => acts(onDelete) || acts(onUpdate)),
    )
  );
}

function hasSearchIndex({ indexes }: Table): boolean {
  return indexes.some(({ method }) => method === 'fulltext' || method === 'spatial');
}

/** The cost on this table, which may be of another engine, or have an index that stops writes during a rebuild. */
export function costOnTable(cost: Cost, table: Table, has: Capabilities): Cost {
  if (table.mysql?.engine !== 'InnoDB') return cost === 'instant' ? 'metadata' : 'copy';
  if (cost === 'rebuild' && hasSearchIndex(table)) return 'copy';
  if ((cost === 'scan' || cost === 'rebuild') && table.indexes.some(({ method }) => method === 'vector')) return 'copy';
  return cost === 'instant' && !has.instantAlgorithm ? 'metadata' : cost;
}

function ofEdit(edit: Edit, setting: Setting): Cost {
  const { action, subject } = edit;
  const metadata = setting.has.instantMetadata ? 'instant' : 'metadata';
  if (action === 'rename') return metadata;
  switch (subject.kind) {
    case 'column':
      return ofColumn(edit, subject.object.name, setting);
    case 'primaryKey':
      return setting.desired.primaryKey ? 'rebuild' : 'copy';
    case 'index':
      return action === 'create' ? ofNewIndex(subject.object, setting) : ofDroppedIndex(edit, setting);
    case 'check':
      return action === 'drop' || subject.object.mysql?.notEnforced ? metadata : 'copy';
    case 'foreignKey':
      // Only with the server's own check turned off is a foreign key added in place.
      return action === 'drop' || setting.online ? 'metadata' : 'copy';
    default:
      return action === 'alter' ? greatest(edit.attributes.map(ofTableOption)) : 'metadata';
  }
}

function ofTableOption(attribute: string): Cost {
  if (/^(?:comment|mysql\.(?:charset|collation|stats\w+))$/.test(attribute)) return 'metadata';
  return /^mysql\.(?:rowFormat|keyBlockSize)$/.test(attribute) ? 'rebuild' : 'copy';
}

function ofNewIndex({ method, unique, columns }: Index, { live, desired }: Setting): Cost {
  if (method === 'fulltext') return live.indexes.some((index) => index.method === method) ? 'locked' : 'copy';
  if (method === 'spatial' || columns.some(({ sql }) => sql !== undefined)) return 'locked';
  if (method === 'vector') return 'copy';
  const parts = columns.map(({ name, length }) => ({ length, column: named(desired.columns, name) }));
  const isLong = parts.some(({ length, column }) => !length && column && blobCapacity(parseType(column.type)));
  if (unique && (method === 'hash' || isLong)) return 'copy';
  // With no primary key, the rows are stored by the first unique index on columns that are NOT NULL.
  return unique && !desired.primaryKey && parts.every(({ column }) => column?.notNull) ? 'rebuild' : 'scan';
}

function ofDroppedIndex({ action, subject }: Edit, { live }: Setting): Cost {
  const index = live.indexes.find(({ name }) => 'name' in subject.object && name === subject.object.name);
  if (action !== 'drop' || !index?.unique) return 'metadata';
  const holdsRows = !live.primaryKey && columnsOf(index).every((name) => named(live.columns, name)?.notNull);
  return holdsRows || index.method === 'hash' ? 'copy' : 'metadata';
}

function ofColumn(edit: Edit, name: string, setting: Setting): Cost {
  const [old, column] = [setting.live, setting.desired].map(({ columns }) => named(columns, name));
  if (old && column) {
    // It is dropped and added, being generated.
    if (edit.action !== 'alter') return 'copy';
    return greatest(edit.attributes.map((attribute) => ofAttribute(attribute, old, column, setting)));
  }
  const subject = (column ?? old) as Column;
  if (setting.live.mysql?.engine !== 'InnoDB') return 'copy';
  if (isVirtual(subject)) return setting.live.mysql?.partitionBy ? 'copy' : 'instant';
  if (column && (column.generated || column.autoIncrement || hasExpressionDefault(column, setting.has))) return 'copy';
  const { instantBesideVirtual, rebuildsBesideVirtual, shiftsVirtualColumns } = setting.has;
  const shifts = precedesVirtual(subject.name, column ? setting.desired : setting.live);
  if (shiftsVirtualColumns ? indexesVirtual(setting.live) || (shifts && column) : shifts && !instantBesideVirtual)
    return 'copy';
  const compressed = setting.live.mysql?.rowFormat === 'COMPRESSED' || setting.live.mysql?.keyBlockSize;
  const searchable = setting.live.indexes.some(({ method }) => method === 'fulltext');
  if (setting.has.instantColumns && !compressed && !searchable) return 'instant';
  return shifts && !shiftsVirtualColumns && !rebuildsBesideVirtual ? 'copy' : 'rebuild';
}

export function precedesVirtual(name: string, { columns }: Table): boolean {
  const place = columns.findIndex((column) => column.name === name);
  return place >= 0 && columns.slice(place).some(isVirtual);
}

function indexesVirtual({ columns, indexes }: Table): boolean {
  const indexed = new Set(indexes.flatMap(columnsOf));
  return columns.some((column) => isVirtual(column) && indexed.has(column.name));
}

function ofAttribute(attribute: string, old: Column, column: Column, { has, live }: Setting): Cost {
  const metadata = has.instantMetadata ? 'instant' : 'metadata';
  switch (attribute) {
    case 'default':
    case 'mysql.invisible':
      return 'instant';
    case 'comment':
    case 'mysql.unversioned':
    case 'mysql.onUpdate':
      return metadata;
    case 'notNull':
      return column.notNull && column.type.startsWith('timestamp') && !has.tightensTimestampsInPlace
        ? 'copy'
        : 'rebuild';
    case 'check':
      return column.check === undefined ? metadata : 'copy';
    case 'type':
      return live.mysql?.engine === 'InnoDB' && extendsInPlace(old, column, has) ? metadata : 'copy';
    case 'collation': {
      const [before, after] = [charsetIn(old), charsetIn(column)];
      const indexed = [live.primaryKey ?? [], live.indexes].flat().some((index) => columnsOf(index).includes(old.name));
      const compatible =
        before === after || (before === 'utf8mb3' && after === 'utf8mb4' && extendsInPlace(old, column, has));
      return has.inPlaceCollations && compatible && !indexed && parseType(old.type).family === 'text'
        ? metadata
        : 'copy';
    }
    default:
      return 'copy';
  }
}

/** Whether stored values need no change: more members at the end, or a longer VARCHAR whose length takes as many bytes. */
function extendsInPlace(old: Column, column: Column, { inPlaceStrings }: Capabilities): boolean {
  const [from, to] = [parseType(old.type), parseType(column.type)];
  if (from.name !== to.name || from.compressed !== to.compressed) return false;
  if (from.members && to.members) {
    const width = ({ length }: readonly string[]): number =>
      from.name === 'set' ? Math.ceil(length / 8) : Number(length > 255);
    return (
      from.members.every((member, place) => to.members?.[place] === member) && width(from.members) === width(to.members)
    );
  }
  const bytes = (size = 0, of: Column): number =>
    size * (from.name === 'varchar' ? bytesPerCharacter(charsetIn(of)) : 1);
  const [before, after] = [bytes(from.size, old), bytes(to.size, column)];
  if (!/^var(?:char|binary)$/.test(from.name)) return from.name === 'char' && from.size === to.size;
  return after >= before && (before > 255 || after <= 255 || (inPlaceStrings && before < 128));
}
