import type { Schema } from '../../core/schema/schema.ts';
import type { PostgresCatalog } from './catalog.ts';
import * as objects from './decompose/objects.ts';
import { Side } from './decompose/side.ts';
import { tableNodes } from './decompose/tables.ts';
import { listedIn, listedKinds } from './kinds.ts';
import type { PostgresNode } from './nodes.ts';

export function decompose(schema: Schema, which: 'live' | 'desired', catalog: PostgresCatalog): PostgresNode[] {
  const side = new Side(schema, which, catalog);
  const isEarly = ({ kind, table }: Schema['sqlObjects'][number]): boolean =>
    table === undefined && !/^(statistics|publication|eventTrigger)$/.test(kind);
  const listedNodes = (onTables: boolean): PostgresNode[] =>
    listedKinds
      .filter(({ home }) => (home === 'table') === onTables)
      .flatMap((listed) => listedIn(schema, listed).map((object) => objects.listedNode(listed, object, side)));
  return [
    ...schema.schemas.map((object) => side.objectNode({ kind: 'schema', object }, { facts: {} })),
    ...schema.extensions.map((extension) => objects.extensionNode(extension, side)),
    ...listedNodes(false),
    ...schema.enums.map((type) => objects.enumNode(type, side)),
    ...schema.domains.flatMap((domain) => objects.domainNodes(domain, side)),
    ...schema.types.map((type) => objects.typeNode(type, side)),
    ...schema.sequences.map((sequence) => objects.sequenceNode(sequence, side)),
    ...schema.sqlObjects.filter(isEarly).map((object) => objects.sqlObjectNode(object, side)),
    ...schema.tables.flatMap((table) => tableNodes(table, side)),
    ...schema.views.flatMap((view) => objects.viewNodes(view, side)),
    ...schema.sqlObjects.filter((object) => !isEarly(object)).map((object) => objects.sqlObjectNode(object, side)),
    ...listedNodes(true),
    ...(schema.grants ?? []).map((grant) => objects.grantNode(grant, side)),
  ];
}
