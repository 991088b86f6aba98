import { tokenize } from '../../../core/sql/lexer.ts';
import type { DatabaseNode, RuleOf } from '../nodes.ts';
import { dialect } from '../syntax.ts';
import { editStep } from './steps.ts';

/** A type in a stored program that takes its character set from the database. */
const TEXT_TYPE = /^(?:N?(?:VAR)?CHAR(?:ACTER)?|VARCHAR2|(?:TINY|MEDIUM|LONG)?TEXT|ENUM|SET)$/;

/** The database is there already. Its default counts for what is created later, and no table changes with it. */
export const databaseRule: RuleOf<DatabaseNode> = {
  create: () => [],
  drop: () => [],
  // A program keeps the default that it was created under for its parameters and variables.
  disturbs: (_difference, { live }) =>
    live.nodes.flatMap(({ kind, id, definition }) =>
      (kind === 'program' || kind === 'trigger') && declaresText(definition.sql) ? id : [],
    ),
  alter({ to }, context) {
    const subject = { kind: 'schema', object: to.definition } as const;
    return [editStep({ action: 'alter', subject, attributes: ['mysql.collation'] }, context, { phase: 'first' })];
  },
};

/** SET is a statement too, unless a list of strings follows. */
function declaresText(sql: string): boolean {
  const tokens = tokenize(sql, dialect);
  return tokens.some(
    ({ keyword }, at) => TEXT_TYPE.test(keyword) && (keyword !== 'SET' || tokens[at + 2]?.kind === 'string'),
  );
}
