import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { listAt, spanned, splitAtCommas, tokensOf } from '../syntax.ts';

export interface Publication {
  /** What follows FOR, or nothing. */
  readonly members: string;
  readonly isForAll: boolean;
  /** Those of TABLES IN SCHEMA. */
  readonly schemas: readonly string[];
  /** The names, without their schemas, of the tables of which it publishes only some columns. */
  readonly withColumnLists: ReadonlySet<string>;
  /** Each as it is written, by name. */
  readonly settings: ReadonlyMap<string, string>;
  /** Whether a partition's rows are sent as those of its topmost parent. */
  readonly isViaRoot: boolean;
  /** Whether it sends updates or deletes. */
  readonly sendsChanges: boolean;
}

export function parsePublication({ sql }: SqlObject): Publication {
  const tokens = tokensOf(sql);
  const at = tokens.findLastIndex(({ keyword }, index) => keyword === 'WITH' && tokens[index + 1]?.keyword === '(');
  // The first four are CREATE PUBLICATION, the name and FOR.
  const members = tokens.slice(4, at < 0 ? undefined : at);
  const given = at < 0 ? [] : listAt(tokens, at + 1);
  const settings = new Map(given.map((item) => [item[0]?.value ?? '', spanned(sql, item)]));
  const schemas: string[] = [];
  const withColumnLists = new Set<string>();
  // TABLE or TABLES IN SCHEMA holds for the items that follow it too.
  let isSchema = false;
  for (const item of splitAtCommas(members)) {
    if (item[0]?.keyword === 'TABLE') isSchema = false;
    else if (item[0]?.keyword === 'TABLES' && item[1]?.keyword === 'IN') isSchema = true;
    const beforeList = item[item.findIndex(({ keyword }) => keyword === '(') - 1];
    if (isSchema) schemas.push(item.at(-1)?.value ?? '');
    else if (beforeList && beforeList.keyword !== 'WHERE') withColumnLists.add(beforeList.value);
  }
  return {
    members: spanned(sql, members),
    isForAll: members[0]?.keyword === 'ALL',
    schemas,
    withColumnLists,
    settings,
    isViaRoot: !/\b(false|off|0)\b/i.test(settings.get('publish_via_partition_root') ?? 'false'),
    sendsChanges: /update|delete/i.test(settings.get('publish') ?? 'update'),
  };
}
