import type { SqlDialect } from '../sql/dialect.ts';
import { nameKey, nameLabel, type QualifiedName } from './common.ts';
import type { FilterOptions } from './filter.ts';
import { identify, type Identity } from './identity.ts';
import { emptySchema, type Schema } from './schema.ts';
import { tablesWrittenBy } from './written-tables.ts';

/** What another program keeps in the database while it copies a table, to swap the copy in afterwards. */
export interface OnlineCopy {
  readonly tool: string;
  readonly objects: readonly Identity[];
  /** The tables that it copies, as far as its objects tell. */
  readonly originals: readonly QualifiedName[];
}

interface Tool {
  readonly tool: string;
  /** The triggers that feed the copy. The tables that they write to are the tool's too. */
  readonly triggers?: RegExp;
  /** Names that no other program gives. A group has the name of the original. */
  readonly tables?: RegExp;
  /** Names that anyone may give. They count only where the group has the name of one of its originals. */
  readonly companions?: RegExp;
  readonly types?: RegExp;
}

const tools: readonly Tool[] = [
  { tool: 'pt-online-schema-change', triggers: /^pt_osc_/ },
  { tool: 'gh-ost', tables: /^_(.+)_gh[ock]$/, companions: /^_(.+?)(?:_\d{14})?_del$/ },
  { tool: 'Spirit', tables: /^_(?:(.+)_chkpnt|spirit_(?:sentinel|checkpoint))$/, companions: /^_(.+)_(?:new|old)$/ },
  { tool: 'LHM', triggers: /^lhmt_(?:ins|upd|del)_/, tables: /^lhmn_(.+)$/ },
  { tool: 'OnlineSchemaChange', triggers: /^__osc_(?:ins|upd|del)_/, tables: /^__osc_(?:new|chg)_(.+)$/ },
  { tool: 'oak-online-alter-table', triggers: /_A[IUD]_oak$/, tables: /^__oak_(.+)$/ },
  { tool: 'Vitess', tables: /^(?:_vt_vrp_\w+|_\w+_\d{14}_vrepl)$/ },
  {
    tool: 'pg_repack',
    triggers: /^(?:z_)?repack_trigger$/,
    tables: /^repack\.(?:table|log)_\d+$/,
    types: /^repack\.pk_\d+$/,
  },
  { tool: 'pg-osc', triggers: /^primary_to_audit_table_trigger$/, tables: /^pgosc_[as]t_/ },
];

/** The copies under way in `live`. An object that `stated` has is the user's own, whatever it is called. */
export function onlineCopies(live: Schema, dialect: SqlDialect, stated = emptySchema): OnlineCopy[] {
  const isStated = ({ kind, name }: Identity): boolean =>
    [...stated.tables, ...stated.sqlObjects].some(
      (object) => ('kind' in object ? object.kind : 'table') === kind && object.name === name,
    );
  return tools.flatMap(({ tool, triggers, tables, companions, types }) => {
    const feeders = live.sqlObjects.filter(
      (one) => one.kind === 'trigger' && triggers?.test(one.name) && !isStated(one),
    );
    const named = live.tables.filter(
      (table) => tables && matchOf(tables, table) && !isStated(identify('table', table)),
    );
    if (feeders.length + named.length === 0) return [];

    const originalOf = (pattern: RegExp | undefined, table: QualifiedName): QualifiedName[] => {
      const name = pattern && matchOf(pattern, table)?.[1];
      return name === undefined ? [] : [{ schema: table.schema, name }];
    };
    const originals = [
      ...feeders.map(({ schema, table = '' }) => ({ schema, name: table })),
      ...named.flatMap((table) => originalOf(tables, table)),
    ];
    const copied = new Set(originals.map(nameKey));
    const others = [
      ...feeders.flatMap((trigger) => tablesWrittenBy(trigger, live, dialect)),
      ...live.tables.filter((table) => originalOf(companions, table).some((one) => copied.has(nameKey(one)))),
    ];
    const objects = [
      ...[...new Set([...named, ...others])].map((table) => identify('table', table)),
      // A trigger's function has the trigger's name.
      ...live.sqlObjects
        .filter(({ name }) => feeders.some((one) => one.name === name))
        .map((one) => identify(one.kind, one)),
      ...live.types.filter((type) => types?.test(nameLabel(type))).map((type) => identify('type', type)),
    ];
    return { tool, originals, objects: objects.filter((object) => !isStated(object)) };
  });
}

function matchOf(pattern: RegExp, table: QualifiedName): RegExpExecArray | null {
  return pattern.exec(table.name) ?? (table.schema === undefined ? null : pattern.exec(nameLabel(table)));
}

export function excludingCopies(copies: readonly OnlineCopy[], options: FilterOptions = {}): FilterOptions {
  const patterns = copies.flatMap(({ objects }) => objects.map((one) => `${one.kind}:${nameLabel(one)}`));
  return { ...options, exclude: [...(options.exclude ?? []), ...patterns] };
}

export function copyWarning({ tool, objects }: OnlineCopy): string {
  const names = [...new Set(objects.map(nameLabel))].join(', ');
  return `These belong to a run of ${tool}, and are left alone: ${names}. If that run is over, drop them.`;
}
