import { nameKey } from '../core/schema/common.ts';
import { emptySchema, type Schema } from '../core/schema/schema.ts';
import { type SqlObject, sqlObjectSections } from '../core/schema/sql-object.ts';
import { append, groupBy } from '../support/collections.ts';
import { compareFileNames, FileNamer, fileStem } from './file-names.ts';
import { judgeReference } from './meaning/references.ts';
import { TableFinder } from './meaning/table-finder.ts';
import { abbreviateTable, withSafeDefault } from './declarative/abbreviate.ts';
import { encode } from './declarative/encode.ts';
import { childShape, text } from './declarative/shape.ts';
import { hoistOptions } from './declarative/shared-options.ts';
import { plainSections, specShape } from './declarative/spec-shape.ts';
import { mayHoldVariables } from './declarative/variables.ts';
import { writeJson } from './yaml/write-json.ts';
import { type Data, writeYaml } from './yaml/write-yaml.ts';

export type SchemaFormat = 'yaml' | 'json';

const layout = { oneLine: new Set(['columns', 'attributes', 'values', 'grants']) };

/** A spec that reads back as the same schema. */
export function writeSchema(schema: Schema, format: SchemaFormat = 'yaml'): string {
  return writeDocument(schema, format, new TableFinder(schema.tables));
}

/** One YAML file an object, by relative path with `/`. Loading the folder gives the schema back. */
export function writeSchemaFiles(schema: Schema): Map<string, string> {
  const tables = new TableFinder(schema.tables);
  const namer = new FileNamer();
  const files = new Map<string, string>();
  const add = (path: string, part: Partial<Schema>): void =>
    void files.set(path, writeDocument({ ...emptySchema, ...part }, 'yaml', tables));

  for (const section of plainSections) {
    for (const object of schema[section] as readonly Named[]) {
      add(namer.pathFor(section, stemOf(object)), { [section]: [object] });
    }
  }
  const groupOf = ({ kind, schema, table }: SqlObject): string => `${kind}\0${nameKey({ schema, name: table ?? '' })}`;
  for (const group of groupBy(schema.sqlObjects, groupOf).values()) {
    for (const [object, path] of sqlObjectPaths(group, namer)) add(path, { sqlObjects: [object] });
  }
  if (schema.grants) add('grants.yaml', { grants: schema.grants });
  if (files.size === 0) add('schema.yaml', {});
  return files;
}

type Named = Pick<SqlObject, 'schema' | 'table' | 'name'>;

function stemOf({ schema, table, name }: Named): string {
  return fileStem(schema, table, name);
}

/** A table's triggers may fire in the order of their files, so they are numbered where names would change it. */
function sqlObjectPaths(group: readonly SqlObject[], namer: FileNamer): [SqlObject, string][] {
  const pathsBy = (stem: (object: SqlObject, at: number) => string): [SqlObject, string][] =>
    group.map((object, at) => [object, namer.pathFor(sqlObjectSections[object.kind], stem(object, at))]);
  const named = pathsBy(stemOf);
  const ascending = named.every(([, path], at) => compareFileNames(named[at - 1]?.[1] ?? '', path) < 0);
  if (ascending || group[0]?.kind !== 'trigger') return named;
  const width = String(group.length).length;
  return pathsBy(({ schema, table, name }, at) => {
    const owner = table === undefined ? [] : [[...fileStem(schema, table)].slice(0, 25).join('')];
    return [...owner, String(at + 1).padStart(width, '0'), [...fileStem(name)].slice(0, 30).join('')].join('.');
  });
}

function writeDocument(whole: Schema, format: SchemaFormat, tables: TableFinder): string {
  const { shared, rest: schema } = hoistOptions(whole);
  const sections = new Map<string, Data[]>();
  const add = (section: string, object: object): void => {
    const shape = childShape(childShape(specShape, section) ?? text, 0) ?? text;
    append(sections, section, encode(object, shape));
  };
  for (const section of plainSections) {
    if (section === 'tables') {
      for (const table of schema.tables)
        add(
          section,
          abbreviateTable(table, (key) => !!judgeReference(key, tables)),
        );
    } else if (section === 'domains') {
      for (const domain of schema.domains) add(section, withSafeDefault(domain));
    } else {
      if (section === 'policies') for (const object of schema.sqlObjects) add(sqlObjectSections[object.kind], object);
      for (const object of schema[section]) add(section, object);
    }
  }
  if (schema.grants) sections.set('grants', []);
  for (const grant of schema.grants ?? []) add('grants', grant);

  const write = format === 'json' ? writeJson : writeYaml;
  const body = { ...(shared as Record<string, Data>), ...Object.fromEntries(sections) };
  const written = write({ version: 1, ...body }, layout);
  return mayHoldVariables(written) ? write({ version: 1, variables: false, ...body }, layout) : written;
}
