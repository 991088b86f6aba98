import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { View, ViewColumn } from '../../../core/schema/objects.ts';
import { open, qualified, quote, quoteAll, withoutTerminator, words } from '../syntax.ts';
import { columnComment, tuningClause, tuningOptions } from './columns.ts';
import { indexRenderer } from './constraints.ts';
import {
  annotation,
  drop,
  finishing,
  storageChange,
  storageClauses,
  unlessExists,
  type RenderOptions,
  type Piece,
  type Renderer,
} from './pieces.ts';

function keyword({ materialized }: View): string {
  return materialized ? 'MATERIALIZED VIEW' : 'VIEW';
}

export function viewColumnList({ columns }: View): string | undefined {
  return columns?.length ? `(${quoteAll(columns.map(({ name }) => name))})` : undefined;
}

function createStatement(view: View, how: RenderOptions): string {
  const statement = words(
    'CREATE',
    how.orReplace && 'OR REPLACE',
    how.temporary && 'TEMPORARY',
    keyword(view),
    qualified(view),
    viewColumnList(view),
    storageClauses(view.postgres),
    `AS\n${open(withoutTerminator(view.sql))}${view.checkOption ? `\nWITH ${view.checkOption.toUpperCase()} CHECK OPTION` : ''}`,
  );
  return unlessExists(statement, how);
}

/** With `all`, also for what the column does not have, so that it is taken away. */
function annotateColumn(view: View, column: ViewColumn, all: boolean): Piece[] {
  const { default: value, ...options } = column.postgres ?? {};
  const clauses = tuningOptions.flatMap((key) =>
    key in options ? (tuningClause(column, `postgres.${key}`) ?? []) : [],
  );
  if (value !== undefined) clauses.push(`SET DEFAULT ${open(value)}`);
  else if (all && !view.materialized) clauses.push('DROP DEFAULT');
  return [
    ...clauses.map(
      (clause) => `ALTER ${keyword(view)} ${qualified(view)} ALTER COLUMN ${quote(column.name)} ${clause}`,
    ),
    ...(all || column.comment !== undefined ? [columnComment(view, column)] : []),
  ];
}

export const viewRenderer: Renderer<SubjectOf<'view'>> = {
  create(subject, how) {
    const { object: view } = subject;
    return [
      createStatement(view, how),
      ...finishing(viewRenderer, subject, how),
      ...(view.columns ?? []).flatMap((column) => annotateColumn(view, column, false)),
      ...(view.indexes ?? []).flatMap((object) => indexRenderer.create({ kind: 'index', table: view, object }, how)),
    ];
  },
  alter({ object: view }, attribute, { server }) {
    const name = `${keyword(view)} ${qualified(view)}`;
    if (attribute === 'sql')
      return view.materialized ? undefined : [createStatement(view, { server, orReplace: true })];
    if (attribute === 'columns') return (view.columns ?? []).flatMap((column) => annotateColumn(view, column, true));
    const checkOption = view.checkOption ? `SET (check_option = ${view.checkOption})` : 'RESET (check_option)';
    const clause = attribute === 'checkOption' ? checkOption : storageChange(view.postgres, attribute);
    return clause ? [`ALTER ${name} ${clause}`] : annotation(name, view, attribute);
  },
  drop: ({ object }, how) => [drop(keyword(object), qualified(object), how)],
  rename: ({ object }, newName) => [`ALTER ${keyword(object)} ${qualified(object)} RENAME TO ${quote(newName)}`],
};
