import { DataReader } from '../core/operation/data-reader.ts';
import { providerOf, type Destination } from '../core/operation/server-operation.ts';
import { itemsOf } from '../core/operation/values.ts';
import { at, childrenNamed } from '../core/operation/xml-load.ts';
import type { XmlElement } from '../support/xml.ts';
import { fillCatalogTable } from './libgda-schema/db-catalog.ts';
import { Filler } from './libgda-schema/filler.ts';
import { fillMetaTable, readSpecifics } from './libgda-schema/meta-struct.ts';
import { fold, type Folded } from './operations/fold.ts';

/** Elements and attributes that only one of libgda's two `<schema>` formats has. */
const META_STRUCT_WORDS = ['specifics', 'nullok', 'ref_table', 'part', 'extra', 'default', 'provider', 'schema'];
const DB_CATALOG_WORDS = ['nnul', 'reftable', 'fk_field', 'value', 'comment', 'constraint', 'temptable', 'space'];

/** Reads a `<schema>` of GdaMetaStruct or of GdaDbCatalog. Names follow the rules of operations. */
export function readLibgdaSchema(root: XmlElement, target?: Destination): Folded {
  const reader = new DataReader(providerOf(target));
  const isMetaStruct = tellFormat(root, reader);
  const specifics = readSpecifics(root, reader);
  const operations = childrenNamed(root, ['table', 'view', 'specifics'], reader).flatMap((element) => {
    if (element.name === 'specifics') return [];
    const before = reader.problems.length;
    const filler = new Filler(element.name === 'view' ? 'CREATE_VIEW' : 'CREATE_TABLE', element, reader);
    if (element.name === 'view') fillView(element, filler);
    else if (isMetaStruct) fillMetaTable(element, filler, specifics);
    else fillCatalogTable(element, filler);
    const { operation } = filler;
    // A sole primary key is unique already, and servers differ on whether to keep a second constraint that says so.
    const [key, ...others] = itemsOf(operation.values, 'FIELDS_A').filter((column) => column.COLUMN_PKEY);
    if (key && others.length === 0) key.COLUMN_UNIQUE = undefined;
    reader.finish(operation.spec, operation.values, at(element));
    return reader.problems.length === before ? [operation] : [];
  });
  const folded = fold(operations, target);
  return { ...folded, problems: [...reader.problems, ...folded.problems] };
}

/** True for GdaMetaStruct's. It matters even where little else differs: only there is a column NOT NULL by default. */
function tellFormat(root: XmlElement, reader: DataReader): boolean {
  const words = new Set<string>();
  const collect = (parent: XmlElement): void => {
    for (const element of parent.children) {
      for (const name of Object.keys(element.attributes)) words.add(name === 'unique' ? 'nnul' : name);
      words.add(element.name === 'unique' ? 'nullok' : element.name);
      collect(element);
    }
  };
  collect(root);
  if (META_STRUCT_WORDS.some((word) => words.has(word))) return true;
  if (words.has('column') && !DB_CATALOG_WORDS.some((word) => words.has(word))) {
    reader.problems.push({
      code: 'ambiguous-format',
      severity: 'warning',
      message:
        "this could be either of libgda's <schema> formats; it is read as GdaDbCatalog's, whose columns allow NULL",
      position: root.position,
      hint: 'Give one column nullok="FALSE" for GdaMetaStruct, or nnul="FALSE" for GdaDbCatalog.',
    });
  }
  return false;
}

function fillView(view: XmlElement, filler: Filler): void {
  filler.copy(view, {
    name: '/VIEW_DEF_P/VIEW_NAME',
    schema: '/VIEW_DEF_P/VIEW_SCHEMA',
    replace: '/VIEW_DEF_P/VIEW_OR_REPLACE',
    temp: '/VIEW_DEF_P/VIEW_TEMP',
    ifnoexists: '/VIEW_DEF_P/VIEW_IFNOTEXISTS',
  });
  filler.each(view, { definition: (query) => filler.set('/VIEW_DEF_P/VIEW_DEF', query.text.trim(), query) });
}
