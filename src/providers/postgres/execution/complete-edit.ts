import type { Session } from '../../../core/connection/session.ts';
import { withAttributes } from '../../../core/schema/apply-edit/attributes.ts';
import type { Edit, SubjectOf } from '../../../core/schema/edit.ts';
import type { View } from '../../../core/schema/objects.ts';
import type { Column } from '../../../core/schema/table.ts';
import { collationOf, optionMap } from '../catalog/reading.ts';
import { typeSql } from '../render/columns.ts';
import { literal, qualified } from '../syntax.ts';

type Alter = Edit & { readonly action: 'alter' };

/** A new type resets a column's collation, storage and compression, and a new query resets a view's options. */
export async function completeEdit(edit: Edit, session: Session): Promise<Edit | undefined> {
  if (edit.action !== 'alter') return undefined;
  const { subject, attributes } = edit;
  if (subject.kind === 'view' && attributes.includes('sql')) return wholeView(edit, subject, session);
  const retypes = attributes.includes('type') || attributes.includes('collation');
  return subject.kind === 'column' && retypes ? wholeColumn(edit, subject, session) : undefined;
}

interface ColumnRow {
  readonly type: string;
  readonly collation: string | null;
  readonly storage: string | null;
  readonly compression: string | null;
}

async function wholeColumn(edit: Alter, subject: SubjectOf<'column'>, session: Session): Promise<Edit | undefined> {
  const { attributes } = edit;
  // The column `attcompression` came with PostgreSQL 14.
  const [live] = await session.query<ColumnRow>(`
    SELECT format_type(atttypid, atttypmod) AS type,
      CASE WHEN attcollation <> typcollation THEN attcollation::regcollation::text END AS collation,
      CASE WHEN attstorage <> typstorage THEN
        CASE attstorage WHEN 'p' THEN 'plain' WHEN 'm' THEN 'main' WHEN 'e' THEN 'external' ELSE 'extended' END
      END AS storage,
      CASE to_jsonb(a) ->> 'attcompression' WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END AS compression
    FROM pg_attribute a JOIN pg_type t ON t.oid = atttypid
    WHERE attrelid = to_regclass(${literal(qualified(subject.table))}) AND attname = ${literal(subject.object.name)}`);
  if (!live) return undefined;
  const type = attributes.includes('type') ? subject.object.type : live.type;
  const [fits] =
    (live.collation ?? live.storage ?? live.compression) === null
      ? []
      : await session.query<{ collates: boolean; toasts: boolean }>(
          `SELECT typcollation <> 0 AS collates, typstorage <> 'p' AS toasts
          FROM pg_type WHERE oid = to_regtype(${literal(typeSql(type))})`,
        );
  const tuning = (['storage', 'compression'] as const).filter((key) => fits?.toasts && live[key] !== null);
  const kept: Column = {
    ...subject.object,
    type,
    collation: fits?.collates ? collationOf(live.collation)?.collation : undefined,
    postgres: { ...subject.object.postgres, ...Object.fromEntries(tuning.map((key) => [key, live[key]])) },
  };
  return {
    ...edit,
    subject: { ...subject, object: withAttributes(kept, subject, attributes) },
    attributes: [...new Set([...attributes, ...tuning.map((key) => `postgres.${key}`)])],
  };
}

async function wholeView(edit: Alter, subject: SubjectOf<'view'>, session: Session): Promise<Edit | undefined> {
  const [live] = await session.query<{ options: string[] | null }>(
    `SELECT reloptions AS options FROM pg_class WHERE oid = to_regclass(${literal(qualified(subject.object))})`,
  );
  if (!live) return undefined;
  const { check_option: checkOption, ...settings } = optionMap(live.options) ?? {};
  const kept: View = {
    ...subject.object,
    checkOption: checkOption as View['checkOption'],
    postgres: { ...subject.object.postgres, with: Object.keys(settings).length > 0 ? settings : undefined },
  };
  return { ...edit, subject: { ...subject, object: withAttributes(kept, subject, edit.attributes) } };
}
