import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { Edit } from '../../../core/schema/edit.ts';
import type { Sequence, View } from '../../../core/schema/objects.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { wholeNumber } from '../../../core/sql/literals.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { unsupportedOperation } from './errors.ts';
import { account, dialect, identifierList, literal, qualified, refuseSecondStatement, words } from '../syntax.ts';
import { canonicalAccount } from '../syntax/definer.ts';
import { programOf } from '../syntax/program.ts';
import { programSql } from './programs.ts';

export function viewSql(view: View, { orReplace, ifNotExists }: Modifiers): string {
  const { algorithm, security, definer } = view.mysql ?? {};
  const head = words(
    orReplace ? 'CREATE OR REPLACE' : 'CREATE',
    algorithm && `ALGORITHM = ${algorithm.toUpperCase()}`,
    definer && `DEFINER = ${account(canonicalAccount(definer))}`,
    security && `SQL SECURITY ${security.toUpperCase()}`,
    'VIEW',
    ifNotExists && 'IF NOT EXISTS',
    qualified(view),
    !!view.columns?.length && identifierList(view.columns.map(({ name }) => name)),
  );
  const option = view.checkOption ? `\nWITH ${view.checkOption.toUpperCase()} CHECK OPTION` : '';
  return `${head} AS\n${singleQuery(view)}${option}`;
}

/** The query without the semicolon and comments at its end. */
export function singleQuery({ name, sql }: View): string {
  const tokens = tokenize(sql, dialect);
  while (tokens.at(-1)?.keyword === ';') tokens.pop();
  const end = tokens.at(-1)?.end ?? 0;
  const query = sql.slice(0, end + (/^\s*\*\//.exec(sql.slice(end))?.[0].length ?? 0));
  refuseSecondStatement(query, `the view ${name}`);
  return query;
}

export function sequenceStatements(edit: Edit, sequence: Sequence, { ifNotExists }: Modifiers): string[] {
  const wants = (key: keyof Sequence): boolean =>
    edit.action === 'alter' ? edit.attributes.includes(key) : sequence[key] !== undefined;
  const { type, start = '1', increment = '1', min, max, cache = '1000', comment = '' } = sequence;
  const as = wants('type') && `AS ${type ?? 'bigint'}`;
  const settings = words(
    wants('start') && `START WITH ${wholeNumber(start)}`,
    wants('increment') && `INCREMENT BY ${wholeNumber(increment)}`,
    wants('min') && (min === undefined ? 'NO MINVALUE' : `MINVALUE ${wholeNumber(min)}`),
    wants('max') && (max === undefined ? 'NO MAXVALUE' : `MAXVALUE ${wholeNumber(max)}`),
    wants('cache') && `CACHE ${wholeNumber(cache)}`,
    wants('cycle') && (sequence.cycle ? 'CYCLE' : 'NOCYCLE'),
  );
  const note = wants('comment') && `COMMENT = ${literal(comment)}`;
  const name = qualified(sequence);
  if (edit.action === 'create')
    return [words('CREATE SEQUENCE', ifNotExists && 'IF NOT EXISTS', name, as, settings, note)];
  return [
    // The server takes a new type only by itself, and adds to it what is left of the session's last DDL, so that is empty.
    ...(as ? [`ALTER TABLE ${name}`, `ALTER SEQUENCE ${name} ${as}`] : []),
    ...(settings ? [`ALTER SEQUENCE ${name} ${settings}`] : []),
    ...(note ? [`ALTER TABLE ${name} ${note}`] : []),
  ];
}

export function programStatements(edit: Edit, object: SqlObject, modifiers: Modifiers, server: ServerInfo): string[] {
  const drop = words(
    'DROP',
    object.kind.toUpperCase(),
    (modifiers.ifExists ?? modifiers.orReplace) && 'IF EXISTS',
    qualified(object),
  );
  if (edit.action === 'drop') return [drop];
  if (edit.action === 'rename') {
    if (object.kind !== 'event')
      throw unsupportedOperation(server, `rename a ${object.kind}`, 'Drop it and create it again.');
    return [`ALTER EVENT ${qualified(object)} RENAME TO ${qualified({ ...object, name: edit.newName })}`];
  }
  const replaces = edit.action === 'alter' || modifiers.orReplace === true;
  const { replacesPrograms } = capabilitiesOf(server);
  const { definer, sqlMode } = object.mysql ?? {};
  const program = programOf(object);
  const stated = program && { ...program, definer: definer ? canonicalAccount(definer) : program.definer };
  const create = stated
    ? programSql(stated, { orReplace: replaces && replacesPrograms, ifNotExists: modifiers.ifNotExists })
    : object.sql;
  // A stored program keeps the mode that it was created under.
  const [enter, leave] = sqlMode === undefined ? [] : switchMode(sqlMode);
  return [replaces && !replacesPrograms && drop, enter, create, leave].filter((sql) => typeof sql === 'string');
}

export function switchMode(mode: string): [enter: string, leave: string] {
  return [
    `SET @trueup_mode = @@SESSION.sql_mode, SESSION sql_mode = ${literal(mode)}`,
    'SET SESSION sql_mode = @trueup_mode',
  ];
}
