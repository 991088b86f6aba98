import type { Session } from '../../../core/connection/session.ts';
import type { Sides } from '../../../planner/rule.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { sameTokens } from '../../../core/sql/compare.ts';

import { failureOf, isStructural, probesOf } from './probes.ts';
import { createView } from '../render/objects.ts';
import { columnSql } from '../render/tables.ts';
import { dialect, fold, namesIn, quote } from '../syntax.ts';

/**
 * Warnings for new and changed views and triggers that will not compile, found in a copy of the schema in memory.
 * They are not errors, since real databases hold such objects and must be possible to build again.
 */
export async function compileWarnings({ desired, live }: Sides, session: Session): Promise<string[]> {
  const before = textsOf(live);
  const texts = textsOf(desired);
  const fresh = new Set(
    [...texts].flatMap(([key, sql]) => (sameTokens(sql, before.get(key) ?? '', dialect) ? [] : [key])),
  );
  if (fresh.size === 0) return [];
  const copy = await session.openAnother(':memory:');
  try {
    await copy.run('PRAGMA query_only = OFF');
    await build(copy, desired, namesIn([...texts.values()].join('\n')));
    return (await probesOf(copy)).flatMap((probe) => {
      const isFresh = probe.objects.some(({ type, name }) => fresh.has(`${type} ${fold(name)}`));
      const failure = isFresh ? failureOf(probe, copy) : undefined;
      return failure && isStructural(failure) ? [`The ${probe.title} may fail when it is used: ${failure}`] : [];
    });
  } finally {
    await copy.close();
  }
}

function textsOf({ views, sqlObjects }: Schema): Map<string, string> {
  return new Map([
    ...views.map(({ name, sql }) => [`view ${fold(name)}`, sql] as const),
    ...sqlObjects.flatMap(({ kind, name, sql }) =>
      kind === 'trigger' ? [[`trigger ${fold(name)}`, sql] as const] : [],
    ),
  ]);
}

async function build(copy: Session, { tables, views, sqlObjects }: Schema, used: ReadonlySet<string>): Promise<void> {
  const statements = [
    ...tables
      .filter(({ name }) => used.has(fold(name)))
      .map(({ name, columns }) => {
        const bare = columns.map((column) =>
          columnSql({ name: column.name, type: '', generated: column.generated && { sql: '0' } }),
        );
        return `CREATE TABLE ${quote(name)} (${bare.join(', ')})`;
      }),
    ...views.flatMap((view) => createView(view, {})),
    ...sqlObjects.map(({ sql }) => sql),
  ];
  // What cannot be created here fails the apply, with an error of its own.
  for (const sql of statements) await copy.query(sql).catch(() => []);
}
