// The types that the trial converts between. Each has `plain` values, which it surely holds as they are, and `odd` ones,
// which lie at its edges or which another type would damage. A server may well reject an odd one.
import { zones } from './zones.js';

const bits = ['0', '1'];
const naturals = [...bits, '7', '42', '120'];
const integers = [...naturals, '-3'];
const fractions = [...integers, '19.5', '-0.25'];
const dates = ['2024-01-15', '2023-07-04', '2021-12-31'];
const moments = [...dates, '2024-01-15 10:30:00', '2023-07-04 23:59:59'];
const clocks = ['10:30:00', '23:59:59', '00:00:01'];
const labels = ['new', 'paid', 'sent'];
const documents = [...integers, '{"a": 1}', '[1, 2]'];

const largeIntegers = '127 128 -129 255 32767 32768 16777217 2147483647 -2147483648 2147483648 20240115'.split(' ');
const hugeIntegers = ['9007199254740993', '9223372036854775807', '-9223372036854775808'];
const oddDecimals = ['0.1', '1.005', '0.0001', '99.99', '1234567.89', '0.5', '123456789012.3456', '2.5'];
const oddFloats = ['0.1', '0.30000000000000004', '1234567.9', '16777217', '1e15', '1e20', '1e-7', '1e300', '2.5'];
const oddDocuments = [
  ...['{"b": 1,  "a": [1.50, null]}', '{"a": 1, "a": 2}', '12345678901234567890123', '0.12345678901234567890123'],
  ...['"new"', '"7"', 'true', 'null', '1.5', '{"é": "\\ud83d\\ude00"}'],
];
const fineMoments = ['2024-01-15 10:30:00.5', '2024-01-15 10:30:00.123456', '2023-12-31 23:59:59.9996'];
const farMoments = ['1965-05-05 05:05:05', '2040-02-29 12:00:00', '9999-12-31 23:59:59'];

/** Texts by the family that they look like, so that a conversion meets those that matter to it. */
export const lookalikes = (zone) => ({
  text: ['', 'a ', ' a', 'abcdefghi', 'abcdefgh  ', 'é', 'ß€', 'Ω≈', '😀', "o'k \\n", 'x'.repeat(45), 'y'.repeat(300)],
  number: ['007', '1.10', '1e3', ' 12', '12abc', '1,5', '', '+5', '1.005', '0x1A', ...hugeIntegers],
  float: ['0.1', '007', '1e400', '1e-400', '16777217', '0.1234567890123456789', '12abc', 'NaN', ''],
  boolean: ['true', 'no', '2', '', 'maybe'],
  moment: [
    ...['01/02/2024', '01-02-03', '25/12/2024', '15 Jan 2024', 'today', '2024-02-30', '', '2024-01-15T10:30'],
    ...['2024-01-15 10:30:00+02:00', '2024-01-15T10:30:00Z', '2024-01-15 10:30:00.1234567', ...fineMoments],
    ...zones[zone].local,
  ],
  clock: ['10:30:00.5', '10:30', '2024-01-15 10:30:00', '10:30:00+02', '1030', '-1 2:03:04', 'P1DT2H', '90 minutes'],
  enum: ['NEW', 'new ', '2', '', 'lost'],
  json: [...oddDocuments, '', '{"a": }'],
});

/** `width` is the longest that a plain value may print, and `filler` is a value that the writer never writes. */
export function typesFor(engine, zone) {
  const { local, instants } = zones[zone];
  const family = (name, filler, width) => (sql, plain, odd) => ({ sql, family: name, plain, odd, filler, width });
  const number = family('number', '99', 8);
  const float = family('float', '99', 8);
  const moment = family('moment', '2001-02-03', 35);
  const clock = family('clock', '04:05:06', 16);
  const integer = (sql, limit, plain = integers) =>
    number(
      sql,
      plain,
      [...largeIntegers, ...hugeIntegers, '18446744073709551615'].filter(
        (text) => BigInt(text) < limit && BigInt(text) >= (plain === naturals ? 0 : -limit),
      ),
    );
  const decimal = (sql, more = []) => number(sql, fractions, [...oddDecimals, ...more]);
  const text = (sql, length = Infinity) => ({
    ...family('text', 'zz')(
      sql,
      [...fractions, ...labels, ...moments, ...clocks, ...documents].filter(({ length: size }) => size <= length),
      lookalikes(zone).text.filter(({ length: size }) => size <= length),
    ),
    length,
  });
  const date = (more) => moment('date', dates, ['1965-05-05', '9999-12-31', '2024-03-31', ...more]);
  const localTime = (sql, more = []) =>
    moment(sql, moments, [...fineMoments, ...farMoments, ...local, ...local, ...more]);
  const instant = (sql, more = []) => moment(sql, moments, [...fineMoments, ...instants, ...instants, ...more]);
  const time = (sql, more = []) => clock(sql, clocks, ['10:30:00.5', '23:59:59.999999', '24:00:00', ...more]);
  const boolean = (odd) => family('boolean', '1', 5)('boolean', bits, odd);
  const json = (sql) => ({ ...family('json', '[99]', 8)(sql, documents, oddDocuments), unindexed: true });
  const enumeration = (values) => ({
    ...family('enum', 'none', 4)(`enum(${[...values, 'none'].map((value) => `'${value}'`)})`, values, values),
    labels: [...values, 'none'],
  });
  const enums = [labels, ['sent', 'new'], ['7', 'lost', ...labels.toReversed(), '1']].map(enumeration);
  const common = [
    ...[integer('smallint', 2n ** 15n), integer('integer', 2n ** 31n), integer('bigint', 2n ** 63n)],
    ...[decimal('decimal(6,2)'), decimal('decimal(12,2)'), decimal('decimal(24,4)', hugeIntegers)],
    ...[text('varchar(8)', 8), text('varchar(40)', 40), text('varchar(300)', 300), text('char(10)', 10)],
    { ...text('text'), unindexed: engine === 'mysql' },
  ];
  const zeroDates = ['0000-00-00', '2024-00-15'];
  return {
    postgres: () => [
      ...common,
      decimal('numeric', ['NaN', '0.12345678901234567890123', '1e30']),
      ...['real', 'double precision'].map((sql) => float(sql, fractions, [...oddFloats, 'NaN', 'Infinity'])),
      date(['infinity']),
      ...['timestamp', 'timestamp(0)', 'timestamp(3)'].map((sql) => localTime(sql, ['infinity'])),
      ...['timestamptz', 'timestamptz(0)'].map((sql) => instant(sql, ['infinity', ...farMoments])),
      ...[time('time'), time('time(0)')],
      ...['interval', 'interval(0)'].map((sql) => time(sql, ['1 day', '-1 days +02:03:04', '1 mon', '-02:03:04'])),
      ...[boolean([]), json('json'), json('jsonb'), ...enums],
    ],
    mysql: () => [
      ...common,
      ...[integer('tinyint', 2n ** 7n), integer('int unsigned', 2n ** 32n, naturals)],
      integer('bigint unsigned', 2n ** 64n, naturals),
      { ...text('tinytext', 255), unindexed: true },
      ...['float', 'double'].map((sql) => float(sql, fractions, oddFloats)),
      date(zeroDates),
      ...['datetime', 'datetime(3)', 'datetime(6)'].map((sql) => localTime(sql, zeroDates)),
      ...['timestamp', 'timestamp(6)'].map((sql) => instant(sql, ['2038-01-19 03:14:07Z', '0000-00-00'])),
      ...['time', 'time(6)'].map((sql) => time(sql, ['100:00:00', '-02:03:04'])),
      ...[boolean(['2', '-1']), json('json'), ...enums],
    ],
    // Any column takes any value here, so each meets the odd values of other families too.
    sqlite: () =>
      [
        ...common,
        ...['real', 'double'].map((sql) => float(sql, fractions, oddFloats)),
        ...[date([]), localTime('datetime'), time('time'), boolean(['true', '2']), json('json'), text('blob')],
      ].map((type) => ({ ...type, odd: [...type.odd, ...lookalikes(zone).number.slice(0, 4), '0.30000000000000004'] })),
  }[engine]();
}

/** The values that surely come through a change between two types. */
export function fitting(from, to) {
  const printsWithin = (value) => (from.width ?? value.length) <= (to.length ?? Infinity);
  return from.plain.filter((value) => to.plain.includes(value) && printsWithin(value));
}
