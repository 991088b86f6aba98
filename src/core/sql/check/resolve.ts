import type { Resolution, SqlCatalog } from '../catalog.ts';
import type { Change, Query, StatementTree } from '../tree/statements.ts';
import { transformSql } from '../tree/walk.ts';
import { Resolver } from './resolver.ts';

function namesTables(tree: StatementTree): tree is Query | Change {
  return ['select', 'compound', 'insert', 'update', 'delete'].includes(tree.kind);
}

export function resolveNames(tree: StatementTree, catalog: SqlCatalog): Resolution {
  const resolver = new Resolver(catalog);
  const { columns, open } = namesTables(tree)
    ? resolver.statement(tree)
    : { columns: [], open: tree.kind === 'unknown' };
  return {
    tables: resolver.names.tables,
    columns: resolver.names.columns,
    outputs: open ? undefined : columns.map(({ name, origin }) => ({ name, origin })),
  };
}

/** The same tree if it has no `*` whose columns can all be named. */
export function expandStars(tree: StatementTree, catalog: SqlCatalog): StatementTree {
  const resolver = new Resolver(catalog);
  if (namesTables(tree)) resolver.statement(tree);
  const { expansions } = resolver;
  if (expansions.size === 0) return tree;
  return transformSql(tree, (node, original) => {
    if (node.kind !== 'select' || original.kind !== 'select') return node;
    return {
      ...node,
      fields: original.fields.flatMap((field, index) => expansions.get(field) ?? node.fields[index] ?? []),
    };
  });
}
