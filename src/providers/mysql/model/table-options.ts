import type { Table } from '../../../core/schema/table.ts';

export type TableOptions = NonNullable<Table['mysql']>;

interface PlainOption {
  readonly key: keyof TableOptions;
  readonly keyword: string;
  /** The value that takes the option away. Without one, it counts only when a table is created. */
  readonly reset?: string;
  readonly form?: 'flag' | 'string' | 'list';
}

/** The options that are a keyword and one value. */
export const plainOptions: readonly PlainOption[] = [
  { key: 'autoIncrement', keyword: 'AUTO_INCREMENT' },
  { key: 'rowFormat', keyword: 'ROW_FORMAT', reset: 'DEFAULT' },
  { key: 'keyBlockSize', keyword: 'KEY_BLOCK_SIZE', reset: '0' },
  { key: 'checksum', keyword: 'CHECKSUM', reset: '0', form: 'flag' },
  { key: 'delayKeyWrite', keyword: 'DELAY_KEY_WRITE', reset: '0', form: 'flag' },
  { key: 'minRows', keyword: 'MIN_ROWS', reset: '0' },
  { key: 'maxRows', keyword: 'MAX_ROWS', reset: '0' },
  { key: 'avgRowLength', keyword: 'AVG_ROW_LENGTH', reset: '0' },
  { key: 'packKeys', keyword: 'PACK_KEYS', reset: 'DEFAULT' },
  { key: 'statsPersistent', keyword: 'STATS_PERSISTENT', reset: 'DEFAULT' },
  { key: 'statsAutoRecalc', keyword: 'STATS_AUTO_RECALC', reset: 'DEFAULT' },
  { key: 'statsSamplePages', keyword: 'STATS_SAMPLE_PAGES', reset: 'DEFAULT' },
  { key: 'insertMethod', keyword: 'INSERT_METHOD', reset: 'NO' },
  { key: 'union', keyword: 'UNION', reset: '', form: 'list' },
  { key: 'dataDirectory', keyword: 'DATA DIRECTORY', form: 'string' },
  { key: 'indexDirectory', keyword: 'INDEX DIRECTORY', form: 'string' },
];

/** MySQL's own options among those of storage engines, with the value that takes each away. */
export const engineOptionResets = new Map(
  Object.entries({ compression: 'None', encryption: 'N', autoextend_size: '0', engine_attribute: '' }),
);

const engineNames = ['InnoDB', 'MyISAM', 'Aria', 'MEMORY', 'CSV', 'ARCHIVE', 'BLACKHOLE', 'MRG_MyISAM'];
const engines = new Map([
  ...engineNames.map((name) => [name.toLowerCase(), name] as const),
  ['heap', 'MEMORY'],
  ['merge', 'MRG_MyISAM'],
]);

export function canonicalEngine(name: string): string {
  return engines.get(name.toLowerCase()) ?? name.toUpperCase();
}

/** Engines in which rows do not outlast the change to them, or the next restart. */
export const nonDurableEngines = new Set(['BLACKHOLE', 'MEMORY', 'MRG_MyISAM']);

/** Engines that take a foreign key and discard it. */
export function discardsForeignKeys(engine: string): boolean {
  return engine !== 'InnoDB' && engineNames.includes(engine);
}
