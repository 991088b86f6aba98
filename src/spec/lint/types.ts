import type { Table } from '../../core/schema/table.ts';
import type { Finding } from '../meaning/finding.ts';

/** Names of types that a foreign key may join without a cast or a smaller range. The first stands for the rest. */
const ALIKE = [
  'smallint int2 smallserial serial2',
  'int integer int4 serial serial4 gint',
  'bigint int8 bigserial serial8 int64 gint64',
  'text string varchar nvarchar char nchar character bpchar gchararray',
  'numeric decimal dec',
  'boolean bool',
  'double float8 gdouble',
  'binary varbinary bytea blob',
];
const REPRESENTATIVES = new Map(
  ALIKE.flatMap((line) => line.split(' ').map((name, _, [first]) => [name, first] as const)),
);

const MONEY = new Set(
  'price prices cost costs amount balance salary wage fee fees payment revenue subtotal tax money refund'.split(' '),
);
const NOT_MONEY = new Set('rate ratio percent percentage pct factor weight score ms seconds'.split(' '));

/** Without lengths, which do not hinder a join. */
export function comparableType(type: string): string {
  const words = type
    .toLowerCase()
    .replace(/\([^()]*\)/g, ' ')
    .trim()
    .split(/\s+/);
  const [first = '', ...rest] = words.filter((word) => !['varying', 'precision', 'signed'].includes(word));
  return [REPRESENTATIVES.get(first) ?? first, ...rest].join(' ');
}

export function* floatMoney({ columns }: Table): Generator<Finding> {
  for (const [index, { name, type }] of columns.entries()) {
    if (!/^(?:g?float[48]?|g?double|real)\b/i.test(type)) continue;
    const words = name
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .split(/[^a-z]+/);
    const isMoney = words.some((word) => MONEY.has(word)) || words.at(-1) === 'total';
    if (!isMoney || words.some((word) => NOT_MONEY.has(word))) continue;
    const message = `"${name}" looks like money, which ${type} cannot hold exactly`;
    yield {
      code: 'float-money',
      message,
      hint: 'Use "numeric(12,2)", or an integer of cents.',
      at: ['columns', index, 'type'],
    };
  }
}
