import { nameKey } from '../core/schema/common.ts';
import type { WholeSubject } from '../core/schema/edit.ts';
import { kindList, sqlKinds } from '../core/schema/kinds.ts';
import { emptySchema, objectsOf, subjectsOf, type AnyObject, type Schema } from '../core/schema/schema.ts';
import { type SqlObject } from '../core/schema/sql-object.ts';
import type { ForeignKey } from '../core/schema/table.ts';
import { append, groupBy } from '../support/collections.ts';
import { compareFileNames, FileNamer, fileStem } from './file-names.ts';
import { judgeReference } from './meaning/references.ts';
import { TableFinder } from './meaning/table-finder.ts';
import { abbreviateTable, withSafeDefault } from './declarative/abbreviate.ts';
import { encode } from './declarative/encode.ts';
import { childShape, text } from './declarative/shape.ts';
import { hoistOptions } from './declarative/shared-options.ts';
import { specShape } from './declarative/spec-shape.ts';
import { mayHoldVariables } from './declarative/variables.ts';
import { writeJson } from './yaml/write-json.ts';
import { type Data, writeYaml } from './yaml/write-yaml.ts';

export type SchemaFormat = 'yaml' | 'json';

const layout = { oneLine: new Set(['columns', 'attributes', 'values', 'grants']) };

/** Whether a foreign key is to be marked as one that leads out of the spec. */
type ExternalTest = (key: ForeignKey) => boolean;

function leadsOutOf({ tables }: Schema): ExternalTest {
  const finder = new TableFinder(tables);
  return (key) => !!judgeReference(key, finder);
}

/** One YAML file an object, by relative path with `/`. Loading the folder gives the schema back. */
export function writeSchemaFiles(schema: Schema): Map<string, string> {
  const isExternal = leadsOutOf(schema);
  const namer = new FileNamer();
  const files = new Map<string, string>();
  const add = (path: string, part: Partial<Schema>): void =>
    void files.set(path, writeSchema({ ...emptySchema, ...part }, 'yaml', isExternal));

  for (const entry of kindList) {
    const { kind, section, onlyWhenStated } = entry;
    if (kind === 'sqlObject' || !schema[section]) continue;
    // The list itself must be there, also once its last object has been removed.
    if (onlyWhenStated) add(`${section}.yaml`, { [section]: schema[section] });
    else
      for (const object of objectsOf(schema, entry))
        add(namer.pathFor(section, stemOf(object)), { [section]: [object] });
  }
  const groupOf = ({ kind, schema, table }: SqlObject): string => `${kind}\0${nameKey({ schema, name: table ?? '' })}`;
  for (const group of groupBy(schema.sqlObjects, groupOf).values()) {
    for (const [object, path] of sqlObjectPaths(group, namer)) add(path, { sqlObjects: [object] });
  }
  if (files.size === 0) add('schema.yaml', {});
  return files;
}

function stemOf({ schema, table, name }: AnyObject): string {
  return fileStem(schema, table, name);
}

/** A table's triggers may fire in the order of their files, so they are numbered where names would change it. */
function sqlObjectPaths(group: readonly SqlObject[], namer: FileNamer): [SqlObject, string][] {
  const pathsBy = (stem: (object: SqlObject, at: number) => string): [SqlObject, string][] =>
    group.map((object, at) => [object, namer.pathFor(sqlKinds[object.kind].section, stem(object, at))]);
  const named = pathsBy(stemOf);
  const ascending = named.every(([, path], at) => compareFileNames(named[at - 1]?.[1] ?? '', path) < 0);
  if (ascending || group[0]?.kind !== 'trigger') return named;
  const width = String(group.length).length;
  return pathsBy(({ schema, table, name }, at) => {
    const owner = table === undefined ? [] : [[...fileStem(schema, table)].slice(0, 25).join('')];
    return [...owner, String(at + 1).padStart(width, '0'), [...fileStem(name)].slice(0, 30).join('')].join('.');
  });
}

function asWritten({ kind, object }: WholeSubject, isExternal: ExternalTest): object {
  if (kind === 'table') return abbreviateTable(object, isExternal);
  return kind === 'domain' ? withSafeDefault(object) : object;
}

/** A spec that reads back as the same schema. */
export function writeSchema(whole: Schema, format: SchemaFormat = 'yaml', isExternal = leadsOutOf(whole)): string {
  const { shared, rest: schema } = hoistOptions(whole);
  const sections = new Map<string, Data[]>();
  for (const entry of kindList) {
    if (entry.onlyWhenStated && schema[entry.section]) sections.set(entry.section, []);
    for (const subject of subjectsOf(schema, [entry])) {
      const { section } = subject.kind === 'sqlObject' ? sqlKinds[subject.object.kind] : entry;
      const shape = childShape(childShape(specShape, section) ?? text, 0) ?? text;
      append(sections, section, encode(asWritten(subject, isExternal), shape));
    }
  }

  const write = format === 'json' ? writeJson : writeYaml;
  const body = { ...(shared as Record<string, Data>), ...Object.fromEntries(sections) };
  const written = write({ version: 1, ...body }, layout);
  return mayHoldVariables(written) ? write({ version: 1, variables: false, ...body }, layout) : written;
}
