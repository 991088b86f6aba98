import type { XmlElement } from '../../support/xml.ts';
import { findValueType, isNumberType } from '../../core/values/value-type.ts';
import type { Filler } from './filler.ts';

/** A `<table>` in the style of GdaDbCatalog. */
export function fillCatalogTable(table: XmlElement, filler: Filler): void {
  filler.copy(table, {
    name: '/TABLE_DEF_P/TABLE_NAME',
    temptable: '/TABLE_DEF_P/TABLE_TEMP',
    space: '/TABLE_DEF_P/TABLE_TABLESPACE',
  });
  filler.each(table, {
    comment: (comment) => filler.set('/TABLE_DEF_P/TABLE_COMMENT', comment.text.trim(), comment),
    column: (column) => fillColumn(column, filler),
    fkey: (key) => fillForeignKey(key, filler),
    constraint: (constraint) => filler.addConstraint(constraint.text.trim(), constraint),
  });
}

function fillColumn(column: XmlElement, filler: Filler): void {
  const row = filler.operation.size('/FIELDS_A');
  const cell = (id: string): string => `/FIELDS_A/@COLUMN_${id}/${row}`;
  const { type = 'string' } = column.attributes;
  filler.set(cell('TYPE'), type, column);
  filler.copy(
    column,
    { name: cell('NAME'), pkey: cell('PKEY'), unique: cell('UNIQUE'), autoinc: cell('AUTOINC'), nnul: cell('NNUL') },
    ['type'],
  );
  filler.each(column, {
    comment: (comment) => filler.set(cell('COMMENT'), comment.text.trim(), comment),
    check: (check) => filler.set(cell('CHECK'), check.text.trim(), check),
    value(value) {
      const kind = findValueType(type);
      const sized = value.attributes.size !== undefined && Number(value.attributes.size) !== 0;
      const exact = kind === 'float' || kind === 'double' || kind === 'numeric';
      if (sized && (kind === 'string' || exact)) filler.set(cell('TYPE'), exact ? 'decimal' : 'varchar', value);
      const hasSize = sized && (kind === undefined || exact || !isNumberType(kind));
      filler.copy(value, hasSize ? { size: cell('SIZE'), ...(kind !== 'string' && { scale: cell('SCALE') }) } : {}, [
        'size',
        'scale',
      ]);
      // libgda quotes the default of a string, and takes any other as SQL.
      if (value.text.trim() !== '')
        filler.set(cell(kind === 'string' ? 'DEFAULT_VALUE' : 'DEFAULT'), value.text, value);
    },
  });
}

function fillForeignKey(key: XmlElement, filler: Filler): void {
  const item = `/FKEY_S/${filler.operation.addItem('/FKEY_S')}`;
  filler.copy(key, { reftable: `${item}/FKEY_REF_TABLE` }, ['onupdate', 'ondelete']);
  filler.set(`${item}/FKEY_ONUPDATE`, key.attributes.onupdate?.replace('_', ' '), key);
  filler.set(`${item}/FKEY_ONDELETE`, key.attributes.ondelete?.replace('_', ' '), key);
  const pairs = `${item}/FKEY_FIELDS_A`;
  filler.each(key, {
    fk_field(field) {
      const row = filler.operation.size(pairs);
      filler.copy(field, { name: `${pairs}/@FK_FIELD/${row}`, reffield: `${pairs}/@FK_REF_PK_FIELD/${row}` });
    },
  });
}
