import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { DataModel, DataModelArray } from '../../../src/core/data/index.ts';

export const fruit = () =>
  new DataModelArray(
    [
      { name: 'id', type: 'int', nullable: false },
      { name: 'name', type: 'string', default: 'unnamed' },
    ],
    [
      [1, 'fig'],
      [2, 'lime'],
      [3, 'plum'],
    ],
  );

/** A forward-only model of the numbers below `count`, which tells how far it has been read. */
export class Counter extends DataModel {
  produced = 0;
  finished = false;

  constructor(count, { batch = 2, failAt } = {}) {
    super([{ name: 'n', type: 'int' }]);
    Object.assign(this, { count, batch, failAt });
  }

  async *readBatches() {
    try {
      while (this.produced < this.count) {
        if (this.produced === this.failAt) throw new Error('the source broke');
        yield Array.from({ length: Math.min(this.batch, this.count - this.produced) }, () => [this.produced++]);
      }
    } finally {
      this.finished = true;
    }
  }
}

export function record(emitter, events = ['rowInserted', 'rowUpdated', 'rowRemoved', 'reset']) {
  const log = [];
  for (const event of events) emitter.on(event, (...parameters) => log.push([event, ...parameters].join(' ')));
  return log;
}

/** Gives each test of the enclosing block an empty folder, and returns a function that makes paths in it. */
export function useFolder() {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'trueup-data-'))));
  afterEach(() => rmSync(folder, { recursive: true, force: true }));
  return (...parts) => join(folder, ...parts);
}

export const ZONES = ['UTC', 'America/St_Johns', 'Asia/Kathmandu', 'Pacific/Kiritimati'];

export async function inZone(zone, work) {
  const before = process.env.TZ;
  process.env.TZ = zone;
  try {
    await work();
  } finally {
    if (before === undefined) delete process.env.TZ;
    else process.env.TZ = before;
  }
}

const AWKWARD = [
  'NULL',
  'null',
  '"',
  "'",
  ',',
  ';',
  '|',
  '\t',
  '\n',
  '\r',
  ' ',
  '\\',
  '\0',
  '\x1a',
  '\ufeff',
  '\uffff',
];
const MARKUP = ['<', '&', ']]>', '{', '[', '#', 'sep=', '=', '\u00a0', '\u2028', '1'];
export const awkwardText = fc.string({
  unit: fc.oneof(fc.constantFrom(...AWKWARD, ...MARKUP), fc.string({ unit: 'binary', maxLength: 1 })),
  maxLength: 5,
});

const iso = fc
  .date({ min: new Date('0001-01-01T00:00Z'), max: new Date('9999-12-31T00:00Z'), noInvalidDate: true })
  .map((date) => date.toISOString());
const clock = fc
  .tuple(iso, fc.constantFrom('', '.005000', '.5'), fc.constantFrom('', '+05:30', '-03', 'Z'))
  .map(([text, fraction, zone]) => text.slice(11, 19) + fraction + zone);
const bytes = fc.uint8Array().map((array) => Buffer.from(array));
const int64 = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });

export const valuesOf = {
  boolean: fc.boolean(),
  byte: fc.integer({ min: -128, max: 127 }),
  ushort: fc.nat(65535),
  int: fc.integer(),
  uint: fc.nat(2 ** 32 - 1),
  int64,
  uint64: fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
  float: fc.float(),
  double: fc.double(),
  numeric: fc.tuple(fc.bigInt(), fc.nat()).map(([whole, fraction]) => `${whole}.${fraction}0`),
  string: awkwardText,
  binary: bytes,
  date: iso.map((text) => text.slice(0, 10)),
  time: clock,
  timestamp: fc.tuple(iso, clock).map(([day, time]) => `${day.slice(0, 10)} ${time}`),
  point: fc.tuple(fc.integer(), fc.integer()).map(([x, y]) => `(${x},${y}.5)`),
  any: fc.oneof(fc.boolean(), fc.double(), fc.maxSafeInteger(), int64, awkwardText, bytes),
};
