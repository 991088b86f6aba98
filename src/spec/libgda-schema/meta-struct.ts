import type { DataReader } from '../../core/operation/data-reader.ts';
import { at } from '../../core/operation/xml-load.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import type { XmlElement } from '../../support/xml.ts';
import { valueFromText } from '../../core/values/value-text.ts';
import { type Filler, isOwnProvider } from './filler.ts';

/** What `<specifics>` says for the provider being read for. */
export interface Specifics {
  readonly types: ReadonlyMap<string | undefined, string | undefined>;
  /** Paths of operations. */
  readonly ignored: ReadonlySet<string | undefined>;
}

export function readSpecifics(root: XmlElement, reader: DataReader): Specifics {
  const rules = root.children
    .filter(({ name }) => name === 'specifics')
    .flatMap(({ children }) => children.filter((provider) => isOwnProvider(provider, reader)))
    .flatMap(({ children }) => children);
  const replacements = rules.filter(
    ({ name, attributes }) => name === 'replace' && attributes.context === '/FIELDS_A/@COLUMN_TYPE',
  );
  return {
    types: new Map(replacements.map(({ attributes }) => [attributes.expr, attributes.replace_with])),
    ignored: new Set(rules.filter(({ name }) => name === 'ignore').map(({ attributes }) => attributes.context)),
  };
}

/** A `<table>` in the style of GdaMetaStruct. */
export function fillMetaTable(table: XmlElement, filler: Filler, specifics: Specifics): void {
  filler.copy(table, { name: '/TABLE_DEF_P/TABLE_NAME', schema: '/TABLE_DEF_P/TABLE_SCHEMA' });
  filler.each(table, {
    column: (column) => fillColumn(column, filler, specifics),
    check: (check) => filler.set(`/CHECKS_S/${filler.operation.size('/CHECKS_S')}/CHECK_SQL`, check.text.trim(), check),
    fkey: (key) => specifics.ignored.has('/FKEY_S') || fillForeignKey(key, filler),
    unique(unique) {
      const parts = `/KEYS_S/${filler.operation.addItem('/KEYS_S')}/INDEX_FIELDS_S`;
      let index = 0;
      filler.each(unique, { column: (column) => filler.copy(column, { name: `${parts}/${index++}/INDEX_FIELD` }) });
    },
  });
}

function fillColumn(column: XmlElement, filler: Filler, specifics: Specifics): void {
  const { operation, reader } = filler;
  const row = operation.size('/FIELDS_A');
  const cell = (id: string): string => `/FIELDS_A/@${id}/${row}`;
  const { type = 'string', nullok = 'FALSE', pkey } = column.attributes;
  filler.set(cell('COLUMN_TYPE'), sqlType(type, specifics, reader), column);
  filler.copy(column, { name: cell('COLUMN_NAME'), autoinc: cell('COLUMN_AUTOINC') }, ['type', 'nullok', 'pkey']);
  filler.set(
    cell('COLUMN_NNUL'),
    !reader.attempt(at(column), undefined, () => valueFromText(nullok, 'boolean', 'nullok')),
    column,
  );
  // No engine numbers a column that is in no key.
  if (!specifics.ignored.has('/FIELDS_A/@COLUMN_PKEY') || operation.flag(cell('COLUMN_AUTOINC'))) {
    filler.set(cell('COLUMN_PKEY'), pkey, column);
  }

  function setDefault(text: string, element: XmlElement): void {
    const literal = isBareWord(text, reader);
    filler.set(cell('COLUMN_DEFAULT'), literal ? null : text, element);
    filler.set(cell('COLUMN_DEFAULT_VALUE'), literal ? text : null, element);
  }
  const details = {
    default(element: XmlElement): void {
      const { symbolic } = element.attributes;
      if (symbolic === undefined) setDefault(element.text.trim(), element);
      else if (symbolic === 'now') setDefault('CURRENT_TIMESTAMP', element);
      else
        reader.report('invalid-value', `unknown symbolic default "${symbolic}"`, at(element), { hint: 'Use "now".' });
    },
    extra(element: XmlElement): void {
      const { context = '' } = element.attributes;
      if (context === 'COLUMN_DEFAULT') setDefault(element.text.trim(), element);
      else filler.set(cell(context), element.text.trim(), element);
    },
  };
  filler.each(column, { ...details, provider: (own) => isOwnProvider(own, reader) && filler.each(own, details) });
}

/** A word that is no keyword can only be a value, as a default cannot name a column. */
function isBareWord(text: string, { provider }: DataReader): boolean {
  const keywords = [dialectOf('generic'), dialectOf(provider ?? 'generic')].map(({ reservedWords }) => reservedWords);
  return /^[a-z_][\w-]*$/i.test(text) && !keywords.some((words) => words.has(text.toLowerCase()));
}

/** `[string]` is an array, which only PostgreSQL has. */
function sqlType(type: string, specifics: Specifics, reader: DataReader): string {
  const element = /^\[(.+)\]$/.exec(type)?.[1];
  if (element === undefined || specifics.types.has(type)) return specifics.types.get(type) ?? type;
  return reader.provider === 'postgres' ? `${sqlType(element, specifics, reader)}[]` : 'text';
}

function fillForeignKey(key: XmlElement, filler: Filler): void {
  const item = `/FKEY_S/${filler.operation.addItem('/FKEY_S')}`;
  filler.copy(key, { ref_table: `${item}/FKEY_REF_TABLE` });
  const pairs = `${item}/FKEY_FIELDS_A`;
  filler.each(key, {
    part(part) {
      const row = filler.operation.size(pairs);
      filler.copy(part, { column: `${pairs}/@FK_FIELD/${row}` }, ['ref_column']);
      filler.set(`${pairs}/@FK_REF_PK_FIELD/${row}`, part.attributes.ref_column ?? part.attributes.column, part);
    },
  });
}
