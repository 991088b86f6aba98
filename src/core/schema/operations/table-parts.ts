import { nameValue } from '../../operation/identifiers.ts';
import { itemsOf, type Values } from '../../operation/values.ts';
import type { Check, Deferral, Exclusion, ForeignKey, Index, Key, KeyPart } from '../table.ts';
import {
  type Field,
  identifier,
  keyword,
  label,
  list,
  optionalList,
  plain,
  record,
  requiredName,
  requiredText,
  sql,
} from './fields.ts';
import { annotated, OptionCodec } from './options.ts';

const constraint = { name: identifier('CONSTRAINT_NAME'), comment: plain<string>('CONSTRAINT_COMMENT') };
const deferral = (id: string): Field<Deferral> => keyword(id, 'DEFERRABLE INITIALLY ');

const keyParts = {
  columns: list(
    'INDEX_FIELDS_S',
    record<KeyPart>({
      name: identifier('INDEX_FIELD'),
      sql: sql('INDEX_EXPRESSION'),
      order: keyword('INDEX_SORT_ORDER'),
      nulls: keyword('INDEX_NULLS'),
      length: plain('INDEX_LENGTH'),
      collation: label('INDEX_COLLATE'),
      opclass: sql('INDEX_OPCLASS'),
    }),
  ),
  include: optionalList('INCLUDE_S', requiredName('COLUMN_NAME')),
};

export const keyOptions = new OptionCodec('key');

export const key = annotated<Key>(keyOptions, { ...constraint, ...keyParts, deferrable: deferral('KEY_DEFERRABLE') });

export const check = annotated<Check>(new OptionCodec('check'), { ...constraint, sql: requiredText('CHECK_SQL') });

export const exclusion = annotated<Exclusion>(new OptionCodec('exclusion'), {
  ...constraint,
  sql: requiredText('EXCLUSION_SQL'),
});

/** One side of the pairs in FKEY_FIELDS_A. */
function pairedColumns(id: string): Field<readonly string[]> {
  const cell = identifier(id);
  return {
    write(names, values) {
      const rows = (values.FKEY_FIELDS_A ??= []) as Values[];
      names.forEach((name, row) => ((rows[row] ??= {})[id] = nameValue(name)));
    },
    read(values, scope, provider) {
      const names = itemsOf(values, 'FKEY_FIELDS_A').flatMap((row) => cell.read(row, scope, provider) ?? []);
      return names.length > 0 || id === 'FK_FIELD' ? names : undefined;
    },
  };
}

export const foreignKey = annotated<ForeignKey>(new OptionCodec('foreignKey'), {
  ...constraint,
  columns: pairedColumns('FK_FIELD'),
  references: record({
    schema: identifier('FKEY_REF_SCHEMA'),
    table: requiredName('FKEY_REF_TABLE'),
    columns: pairedColumns('FK_REF_PK_FIELD'),
  }),
  onDelete: keyword('FKEY_ONDELETE'),
  onUpdate: keyword('FKEY_ONUPDATE'),
  match: keyword('FKEY_MATCH_TYPE', 'MATCH '),
  deferrable: deferral('FKEY_DEFERRABLE'),
});

export const index = annotated<Index, 'renamedFrom'>(new OptionCodec('index', ['renamedFrom']), {
  name: requiredName('INDEX_NAME'),
  ...keyParts,
  unique: {
    write(unique, values) {
      if (unique) values.INDEX_TYPE = 'UNIQUE';
    },
    read: (values) => values.INDEX_TYPE === 'UNIQUE' || undefined,
  },
  // libgda counts two of the methods as types of index.
  method: {
    write(method, values) {
      if (!values.INDEX_TYPE && (method === 'fulltext' || method === 'spatial'))
        values.INDEX_TYPE = method.toUpperCase();
      else values.INDEX_METHOD = method;
    },
    read({ INDEX_TYPE: type, INDEX_METHOD: method }) {
      const word = (type === undefined || type === 'UNIQUE' ? method : type) as string | undefined;
      return word?.trim() ? word.trim().toLowerCase() : undefined;
    },
  },
  where: sql('INDEX_PREDICATE'),
  comment: plain('INDEX_COMMENT'),
});
