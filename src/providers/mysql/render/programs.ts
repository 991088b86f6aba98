import type { Modifiers } from '../../../core/operation/modifiers.ts';
import { account, identifier, qualified, words } from '../syntax.ts';
import type { Program } from '../syntax/program.ts';

/** The CREATE statement. The body, and all that the server keeps as it was typed, is unchanged. */
export function programSql(program: Program, { orReplace, ifNotExists }: Modifiers = {}): string {
  const { kind, definer, head, body } = program;
  const opening = words(
    orReplace ? 'CREATE OR REPLACE' : 'CREATE',
    definer && `DEFINER = ${account(definer)}`,
    program.aggregate && 'AGGREGATE',
    kind.toUpperCase(),
    ifNotExists && 'IF NOT EXISTS',
    qualified(program),
  );
  if (kind === 'trigger') return `${opening} ${triggerHead(program)}\n${body}`;
  if (kind === 'event') return `${opening} ${eventHead(program)}\nDO ${body}`;
  return `${opening}${head.startsWith('(') ? '' : ' '}${head}\n${body}`;
}

function triggerHead({ firing = '', schema, table = '', order }: Program): string {
  return words(
    `${firing.toUpperCase()} ON ${qualified({ schema, name: table })} FOR EACH ROW`,
    order && `${order.side.toUpperCase()} ${identifier(order.trigger)}`,
  );
}

function eventHead({ schedule = {}, head }: Program): string {
  const parts = (['at', 'every', 'starts', 'ends'] as const).map(
    (part) => schedule[part] && `${part.toUpperCase()} ${schedule[part]}`,
  );
  return words('ON SCHEDULE', ...parts, head);
}
