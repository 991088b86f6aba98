import type { Column } from '../../../core/schema/table.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { charsetIn } from '../model/collations.ts';
import { isRetyped } from '../model/columns.ts';
import type { Context } from '../nodes.ts';
import { parseType, type ColumnType } from '../types.ts';

/**
 * Whether ALTER TABLE, in strict mode, fails on every value that the new column would not keep. It is true only where
 * that holds in every supported release. Any other change must keep writers out from its check to its end.
 */
export function rejectsMisfits(old: Column, column: Column): boolean {
  const [from, to] = [parseType(old.type), parseType(column.type)];
  const isExact = ({ family }: ColumnType): boolean => family === 'integer' || family === 'decimal';
  if (isExact(from) && isExact(to)) return (to.scale ?? 0) >= (from.scale ?? 0);
  if (from.name !== to.name || from.compressed !== to.compressed) return false;
  const keepsCharset = charsetIn(old) === charsetIn(column);
  if (keepsCharset && from.name === 'enum') return hasNoLookalikes(from.members ?? [], to.members ?? []);
  if (keepsCharset) return !from.compressed && (from.name === 'varchar' || from.name === 'varbinary');
  // Other character sets map several characters to one, and a TEXT is cut where its bytes no longer fit.
  const isPlain = (of: Column): boolean => /^(?:utf8|latin1|ascii)/.test(charsetIn(of) ?? '');
  return /^(?:var)?char$/.test(from.name) && from.size === to.size && isPlain(old) && isPlain(column);
}

/** The server stores a member that is equal in the collation, and takes a number for a position. */
function hasNoLookalikes(old: readonly string[], members: readonly string[]): boolean {
  const folded = new Set(members.map((member) => member.toLowerCase()));
  return (
    [...old, ...members].every((member) => /^[a-z][\w-]*$/i.test(member)) &&
    old.every((member) => members.includes(member) || !folded.has(member.toLowerCase()))
  );
}

/** Whether ALTER TABLE fails on a NULL. Otherwise it stores the time, or a number, in its place. */
export function rejectsNulls(old: Column | undefined, column: Column, { online, target }: Context): boolean {
  // Online, this server is told to work in place, where it replaces no NULL.
  const inPlace =
    online && old !== undefined && !isRetyped(old, column) && capabilitiesOf(target.server).tightensTimestampsInPlace;
  return !column.autoIncrement && (!column.type.startsWith('timestamp') || inPlace);
}
