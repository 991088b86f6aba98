import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { groupBy } from '../../../support/collections.ts';
import { TrueupError } from '../../../support/errors.ts';
import { programSql } from '../render/programs.ts';
import { sparse } from '../model/sparse.ts';
import { literal, words } from '../syntax.ts';
import { canonicalAccount } from '../syntax/definer.ts';
import { programOf, triggerSlot, type Program } from '../syntax/program.ts';
import type { Scope } from './scope.ts';

interface Parsed {
  readonly object: SqlObject;
  readonly program: Program;
}

/** The definer moves out of the text, and a trigger's FOLLOWS or PRECEDES becomes its place in the list. */
export function resolvePrograms(objects: readonly SqlObject[], scope: Scope): SqlObject[] {
  const parsed = objects.map((object): Parsed => {
    scope.admit({ kind: 'sqlObject', object });
    return { object, program: checkedProgram(object) };
  });
  const slots = groupBy(parsed, (each) => (each.program.kind === 'trigger' ? triggerSlot(each.object) : each));
  return [...slots.values()].flatMap(inFiringOrder).map(({ object, program }) => {
    const { kind, name } = program;
    const table = program.table && scope.relation(program.table);
    const comment = kind !== 'trigger' && !program.traits.comment && object.comment;
    const head = words(program.head, comment && `COMMENT ${literal(comment)}`);
    const sql = programSql({ ...program, table, head, schema: undefined, definer: undefined, order: undefined });
    const definer = object.mysql?.definer ? canonicalAccount(object.mysql.definer) : program.definer;
    return sparse({
      kind,
      name,
      table,
      sql,
      dependsOn: object.dependsOn,
      mysql: { definer, sqlMode: object.mysql?.sqlMode },
    });
  });
}

function checkedProgram(object: SqlObject): Program {
  const program = programOf(object);
  if (program?.kind === object.kind && program.name.toLowerCase() === object.name.toLowerCase()) return program;
  throw new TrueupError('invalid-statement', `The sql of the ${object.kind} ${object.name} does not create it.`, {
    hint: `Give the whole statement, from CREATE ${object.kind.toUpperCase()} ${object.name} on, with no DELIMITER line.`,
  });
}

function inFiringOrder(slot: readonly Parsed[]): Parsed[] {
  const ordered = slot.filter(({ program }) => !program.order);
  const waiting = slot.filter(({ program }) => program.order);
  const anchorOf = ({ program }: Parsed): number =>
    ordered.findIndex((other) => other.program.name === program.order?.trigger);
  while (waiting[0]) {
    const next = waiting.find((each) => anchorOf(each) >= 0);
    if (!next) {
      const { name, order } = waiting[0].program;
      throw new TrueupError(
        'unknown-trigger',
        `The trigger ${name} ${order?.side} ${order?.trigger}, which has no place of its own on the same event.`,
        {
          hint: 'Name a trigger of the spec with the same table, timing and event, or remove the clause.',
        },
      );
    }
    ordered.splice(anchorOf(next) + (next.program.order?.side === 'follows' ? 1 : 0), 0, next);
    waiting.splice(waiting.indexOf(next), 1);
  }
  return ordered;
}
