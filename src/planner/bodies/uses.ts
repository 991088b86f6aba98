import type { Token } from '../../core/sql/token.ts';
import { memoized } from '../../support/collections.ts';
import { Reader } from '../sql-effects/reader.ts';
import { walkBody } from './blocks.ts';
import { Conditions } from './conditions.ts';
import type { Definitions, StoredProgram, StoredRelation } from './definitions.ts';
import { Lookup, type Use } from './scope.ts';
import { Statements } from './statements.ts';
import { nameOfParts, tokensOf } from './tokens.ts';

/** A body as it runs. A trigger function runs differently for each of its triggers. */
export interface Run {
  readonly code: StoredProgram;
  readonly trigger?: StoredProgram;
  readonly table?: StoredRelation;
}

const tokensByProgram = new WeakMap<StoredProgram, Token[]>();

/** A token for each argument, to stand for its use. */
const argumentTokens = memoized((trigger: StoredProgram): Token[] =>
  (trigger.arguments ?? []).map((value) => ({
    kind: 'string',
    text: value,
    value,
    keyword: '',
    prefix: '',
    start: 0,
    end: 0,
  })),
);

/** All that a body needs of the definitions. Two calls for the same run give the same keys for the same places. */
export function usesOf({ code, trigger, table }: Run, definitions: Definitions): Map<Token, Use> {
  const lookup = new Lookup(definitions, definitions.pathOf(code), code);
  const tokens = tokensByProgram.get(code) ?? tokensOf(code.body ?? '', lookup.dialect);
  tokensByProgram.set(code, tokens);
  for (const { name, type } of code.parameters ?? []) {
    const row = type && lookup.type(undefined, nameOfParts(type));
    if (name !== undefined) lookup.variables.set(lookup.fold(name), row?.columns && row);
  }

  const firing = new Map<string, readonly string[]>();
  if (trigger && table) {
    const row = lookup.relation(undefined, table);
    for (const name of ['new', 'old']) lookup.variables.set(name, row);
    for (const name of trigger.transitionTables ?? []) lookup.ownTables.push({ ...row, name });
    firing.set('TG_TABLE_NAME', [table.name]).set('TG_RELNAME', [table.name]).set('TG_TABLE_SCHEMA', [table.schema]);
    if (trigger.events) firing.set('TG_OP', trigger.events);
    argumentTokens(trigger).forEach((token, at) => {
      firing.set(`TG_ARGV[${at}]`, [token.value]);
      if (code.body !== undefined && !takesAsColumn(tokens, at)) return;
      lookup.alwaysRuns = false;
      lookup.columnOf(token, row);
    });
  }
  const conditions = new Conditions(firing, (variable, constants) => {
    if (!/^TG_(?:TABLE_NAME|RELNAME)$/.test(variable)) return;
    const isMet = constants.some(({ value }) => value === table?.name);
    lookup.note(constants[0], { isMet, fault: `it tests ${variable} for the old name of ${table?.name}` });
  });
  walkBody(new Reader(tokens), new Statements(lookup, code), conditions);
  return lookup.uses;
}

/** Whether the body uses a trigger's argument as a field of the row, or as a name in SQL that it builds. */
function takesAsColumn(tokens: readonly Token[], place: number): boolean {
  let buildsSql = false;
  return tokens.some(({ keyword, kind, value }, at) => {
    if (keyword === ';') buildsSql = false;
    else if (keyword === 'QUOTE_IDENT' || (kind === 'string' && /%(?:\d+\$)?I/.test(value))) buildsSql = true;
    const isArgument = keyword === 'TG_ARGV' && tokens[at + 2]?.value === String(place);
    return isArgument && (buildsSql || /^->>?$/.test(tokens[at - 1]?.keyword ?? ''));
  });
}
