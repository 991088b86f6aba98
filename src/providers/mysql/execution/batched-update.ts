import type { Session } from '../../../core/connection/session.ts';
import type { RowUpdate } from '../../../core/schema/operations/statements.ts';
import { textOf } from './batch.ts';
import { updateSql } from '../render/statements.ts';
import { enclosed, qualified, quoted } from '../syntax.ts';

/**
 * Walks the primary key's first column, so that each batch commits by itself, and locks only the range that it changes.
 * The bounds stay in variables of the session, where no value is rounded. False for a table with no primary key.
 */
export async function updateInBatches(
  update: RowUpdate,
  size: number,
  session: Session,
  signal?: AbortSignal,
): Promise<boolean> {
  const table = qualified(update.table);
  const [first] = await session.query(`SHOW INDEX FROM ${table} WHERE Key_name = 'PRIMARY' AND Seq_in_index = 1`);
  if (!first) return false;
  const key = quoted(textOf(first.Column_name));
  for (let after = 'TRUE'; ; after = `${key} > @trueup_from`) {
    const bound = `(SELECT ${key} FROM ${table} WHERE ${after} ORDER BY ${key} LIMIT ${size - 1}, 1)`;
    const [, [state] = []] = await session.queryAll(
      [`SET @trueup_to = ${bound}`, 'SELECT @trueup_to IS NULL AS last'],
      { signal },
    );
    const where = [after, !state?.last && `${key} <= @trueup_to`, update.where && enclosed(update.where)]
      .filter(Boolean)
      .join(' AND ');
    await session.queryAll([updateSql({ ...update, where }), 'SET @trueup_from = @trueup_to'], { signal });
    if (state?.last) return true;
  }
}
