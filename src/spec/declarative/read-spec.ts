import { sqlKinds } from '../../core/schema/kinds.ts';
import { buildSchema, type AnyObject, type Schema } from '../../core/schema/schema.ts';
import { type SqlObject, type SqlObjectKind } from '../../core/schema/sql-object.ts';
import type { Problem } from '../../support/errors.ts';
import { validator } from '../generated/spec-validator.ts';
import { limits } from '../limits.ts';
import { type Origins, problemAt, valueAt } from '../origins.ts';
import type { YamlDocument } from '../yaml/read-yaml.ts';
import { childOf, isList, type YamlPath, type YamlValue } from '../yaml/value.ts';
import { decode, isTrue } from './decode.ts';
import { expandGrant, expandTable, expandView } from './expand.ts';
import { judgeLiteral } from './literal-default.ts';
import { type SharedOptions, withSharedOptions } from './shared-options.ts';
import { specShape } from './spec-shape.ts';
import { validateShape } from './validate.ts';
import type { WrittenTable, WrittenView } from './written.ts';

type SqlSection = (typeof sqlKinds)[SqlObjectKind]['section'];

type WrittenSpec = Omit<Schema, 'tables' | 'views' | 'sqlObjects'> &
  SharedOptions &
  Partial<Record<SqlSection, readonly Omit<SqlObject, 'kind'>[]>> & {
    readonly tables: readonly WrittenTable[];
    readonly views: readonly WrittenView[];
  };

const sqlKindOf = new Map(
  Object.entries(sqlKinds).map(([kind, { section }]) => [section as string, kind as SqlObjectKind]),
);

/** The schema that one document describes, if any of it can be read. `folder` is what its file names start from. */
export function readSpec(
  document: YamlDocument,
  folder: string,
  origins: Origins,
  problems: Problem[],
): Schema | undefined {
  const invalid = validateShape(document, specShape, validator);
  problems.push(...invalid);
  if (invalid.length >= limits.problems || invalid[0]?.code === 'unsupported-version') return undefined;
  checkShorthands(document, problems);
  const written = decode(document.value, specShape) as WrittenSpec;
  const track = <Item extends object>(section: string, items: readonly Item[]): readonly Item[] => {
    items.forEach((item, index) => origins.set(item, { document, section, index }));
    return items;
  };
  const expanded: Schema = {
    ...written,
    extensions: withSharedOptions(written.extensions, written),
    tables: withSharedOptions(written.tables, written).map((table) => expandTable(table, folder)),
    views: written.views.map(expandView),
    sqlObjects: Object.keys(written).flatMap((section) => {
      const kind = sqlKindOf.get(section);
      const objects = kind && written[section as SqlSection]?.map((object) => ({ kind, ...object }));
      return objects ? track(section, objects) : [];
    }),
    grants: written.grants?.map(expandGrant),
  };
  return buildSchema(({ kind, section }) => {
    const objects: readonly AnyObject[] | undefined = expanded[section];
    return objects && kind !== 'sqlObject' ? track(section, objects) : objects;
  });
}

/** What can be judged only as it was written. */
function checkShorthands(document: YamlDocument, problems: Problem[]): void {
  const itemsAt = (...path: YamlPath): readonly YamlValue[] => {
    const items = valueAt(document.value, path);
    return isList(items) ? items : [];
  };
  const checkDefault = (object: YamlValue, ...path: YamlPath): void => {
    const [literal, type] = [childOf(object, 'default'), childOf(object, 'type')];
    const problem = typeof literal === 'string' && typeof type === 'string' && judgeLiteral(literal, type);
    if (problem) problems.push(problemAt(document, [...path, 'default'], problem));
  };
  itemsAt('domains').forEach((domain, index) => checkDefault(domain, 'domains', index));
  itemsAt('tables').forEach((table, index) => {
    const columns = itemsAt('tables', index, 'columns');
    columns.forEach((column, at) => checkDefault(column, 'tables', index, 'columns', at));
    if (childOf(table, 'primaryKey') == null || !columns.some((column) => isTrue(childOf(column, 'primaryKey'))))
      return;
    const message = 'the primary key is given both here and on a column';
    const problem = { code: 'conflicting-keys', severity: 'error', message, hint: 'Keep one of them.' } as const;
    problems.push(problemAt(document, ['tables', index, 'primaryKey'], problem, 'key'));
  });
}
