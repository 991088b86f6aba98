import { exactName, nameValue } from '../../operation/identifiers.ts';
import { appliesTo, type Scope } from '../../operation/spec.ts';
import { itemsOf, type Values } from '../../operation/values.ts';
import { groupBy } from '../../../support/collections.ts';
import type { ProviderName } from '../../../support/engines.ts';
import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import type { Column, DefaultValue } from '../table.ts';
import {
  type Codec,
  type Field,
  flag,
  innerScope,
  label,
  plain,
  record,
  requiredName,
  requiredText,
  sql,
  whenSet,
  written,
} from './fields.ts';
import { addOptionRows, annotated, OptionCodec, type OwnFields } from './options.ts';

type ColumnHint = 'renamedFrom' | 'backfill' | 'using' | 'usingFrom';

/** SQL at `id`, or a literal at `id_VALUE`. */
export function defaultValue(id: string): Field<DefaultValue> {
  const literalId = `${id}_VALUE`;
  const expression = sql(id);
  return {
    write(value, values) {
      if ('sql' in value) values[id] = value.sql;
      else values[literalId] = value.literal;
    },
    read(values, scope, provider) {
      const text = expression.read(values, scope, provider);
      const literal = values[literalId] as string | undefined;
      if (text === undefined) return literal === undefined ? undefined : { literal };
      if (literal === undefined) return { sql: text };
      throw new TrueupError('invalid-value', `${id} and ${literalId} are both set`, { hint: 'Keep one of them.' });
    },
  };
}

/** Where an engine has both serial types and identity columns, COLUMN_AUTOINC alone means the former. */
function meansSerial(values: Values, scope: Scope, provider: ProviderName | undefined): boolean {
  if (!values.COLUMN_AUTOINC || values.COLUMN_IDENTITY || !provider) return false;
  return appliesTo(scope.stored.get('COLUMN_IDENTITY') ?? {}, provider);
}

const SERIAL_TYPES: readonly (readonly [RegExp, string])[] = [
  [/^(?:smallint|int2|smallserial|serial2|g?short|gdashort|gchar|tinyint)$/i, 'smallserial'],
  [/^(?:integer|int|int4|serial|serial4|gint|gushort|mediumint)$/i, 'serial'],
  [/^(?:bigint|int8|bigserial|serial8|g?u?int64|gu?long|g?uint)$/i, 'bigserial'],
];

function serialType(type: string): string {
  const serial = SERIAL_TYPES.find(([pattern]) => pattern.test(type.trim()))?.[1];
  if (serial) return serial;
  throw new TrueupError('invalid-value', `COLUMN_AUTOINC needs an integer type, not "${type}"`, {
    hint: 'Use smallint, integer or bigint.',
  });
}

/** The size goes before the words and brackets that SQL wants after it. */
function sizedType(type: string, size: number | undefined, scale: number | undefined): string {
  if (size === undefined || type.includes('(')) return type;
  const end = type.search(/ (?:unsigned|signed|zerofill|with(?:out)? time|character set|charset)\b|\[|$/i);
  return `${type.slice(0, end)}(${scale === undefined ? size : `${size},${scale}`})${type.slice(end)}`;
}

const typeText = requiredText('COLUMN_TYPE');

const columnFields: OwnFields<Column, ColumnHint> = {
  name: requiredName('COLUMN_NAME'),
  type: {
    ...typeText,
    read(values, scope, provider) {
      const type = typeText.read(values, scope, provider);
      if (meansSerial(values, scope, provider)) return serialType(type);
      return sizedType(type, values.COLUMN_SIZE as number | undefined, values.COLUMN_SCALE as number | undefined);
    },
  },
  notNull: flag('COLUMN_NNUL'),
  autoIncrement: {
    write(value, values) {
      if (value) values.COLUMN_AUTOINC = values.COLUMN_IDENTITY = true;
    },
    read: (values, scope, provider) =>
      values.COLUMN_IDENTITY || (values.COLUMN_AUTOINC && !meansSerial(values, scope, provider)) ? true : undefined,
  },
  default: defaultValue('COLUMN_DEFAULT'),
  generated: whenSet('COLUMN_GENERATED', record({ sql: sql('COLUMN_GENERATED'), stored: plain('COLUMN_STORED') })),
  check: sql('COLUMN_CHECK'),
  collation: label('COLUMN_COLLATE'),
  comment: plain('COLUMN_COMMENT'),
};

const columnOptions = new OptionCodec('column', ['renamedFrom', 'backfill', 'using']);

/** A column that is an operation's whole subject. */
export const column = annotated<Column, ColumnHint>(columnOptions, columnFields);

/** The rows of FIELDS_A. An array cannot nest, so their options go in the OPTIONS_A beside it, by column name. */
export function columnList<T extends { readonly name: string }>(
  row: Codec<T>,
  options: OptionCodec,
): Codec<readonly T[]> {
  return {
    write(columns, values, scope) {
      const inner = innerScope(scope, 'FIELDS_A');
      const optionRows: Values[] = [];
      values.FIELDS_A = columns.map((one) => {
        const cells = written(row, one, inner);
        for (const option of options.write(one, cells, inner)) {
          optionRows.push({ OPTION_COLUMN: nameValue(one.name), ...option });
        }
        return cells;
      });
      addOptionRows(values, optionRows);
    },
    read(values, scope, provider) {
      const inner = innerScope(scope, 'FIELDS_A');
      const unclaimed = groupBy(
        itemsOf(values, 'OPTIONS_A').filter((option) => option.OPTION_COLUMN),
        (option) => exactName(option.OPTION_COLUMN as string, provider),
      );
      const columns = itemsOf(values, 'FIELDS_A').map((cells) => {
        const one = row.read(cells, inner, provider);
        options.read(one, cells, inner, provider, unclaimed.get(one.name) ?? []);
        unclaimed.delete(one.name);
        return one;
      });
      const [unknown] = unclaimed.keys();
      if (unknown === undefined) return columns;
      const names = columns.map(({ name }) => name);
      throw new TrueupError('unknown-column', `an option is for the column "${unknown}", which FIELDS_A lacks`, {
        hint: didYouMean(unknown, names),
      });
    },
  };
}

export const tableColumns = columnList<Column>(record(columnFields), columnOptions);
