import assert from 'node:assert/strict';
import { writeOperationsXml } from '../../src/spec/operations/write.ts';
import { runSql } from '../../src/core/schema/operations/statements.ts';
import { toOperation } from '../../src/core/schema/operations/to-operation.ts';
import { emptyTable } from '../../src/core/schema/table.ts';
import { fileWith, trueup } from '../support/cli.js';
import { rowsOf, runScript } from '../support/scenario.js';
import { forEachEngine, withDatabase } from '../support/servers.js';

const retype = (type, table = 't') => ({
  action: 'alter',
  subject: { kind: 'column', table: { name: table }, object: { name: 'price', type } },
  attributes: ['type'],
});
const rename = { action: 'rename', subject: { kind: 'table', object: emptyTable({ name: 't' }) }, newName: 'u' };
const index = {
  action: 'create',
  subject: { kind: 'index', table: { name: 't' }, object: { name: 'i', columns: [{ name: 'price' }] } },
};
const fresh = { ...emptyTable({ name: 'u' }), columns: [{ name: 'id', type: 'int' }] };
const servers = ['postgres', 'mysql'];

const cases = [
  {
    name: 'refuses SQL that drops a column',
    edits: ['SELECT 1; ALTER TABLE t DROP COLUMN price'],
    refusal: /data-loss +t\.price/,
  },
  { name: 'refuses SQL that drops a table', edits: ['DROP TABLE t'], refusal: /data-loss +t:/ },
  { name: 'refuses a hazard that is denied', edits: [index], flags: ['--deny', 'scans-table'], refusal: /scans-table/ },
  {
    name: 'refuses a type that would round, whatever is allowed',
    on: servers,
    edits: [retype('decimal(10,0)')],
    flags: ['--allow', 'data-loss'],
    refusal: /1 row .*\(id 1\)/,
  },
  {
    name: 'follows a table through a rename',
    on: ['postgres'],
    edits: [rename, retype('int', 'u')],
    refusal: /1 row .*\(id 1\)/,
  },
  {
    name: 'checks a type that the statement restates, though the operation says that it stays',
    on: ['mysql'],
    edits: [{ ...retype('int'), attributes: ['notNull'] }],
    refusal: /1 row .*\(id 1\)/,
  },
  { name: 'lets a type widen', edits: [retype('decimal(20,2)')] },
  { name: 'lets earlier SQL mend the rows', edits: ['UPDATE t SET price = 1 WHERE id = 1', retype('int')], price: 1 },
  { name: 'refuses a DELETE', edits: ['DELETE FROM t WHERE id = 1'], refusal: /data-loss +t: deletes rows/ },
  { name: 'refuses an UPDATE of every row', edits: ['UPDATE t SET price = 0'], refusal: /data-loss +t\.price/ },
  { name: 'lets an UPDATE compute from the old value', edits: ['UPDATE t SET price = price * 4'], price: 5 },
  {
    name: 'refuses any UPDATE once that is denied',
    edits: ['UPDATE t SET price = 0 WHERE id = 1'],
    flags: ['--deny', 'overwrites-values'],
    refusal: /overwrites-values +t\.price/,
  },
  {
    name: 'lets new columns and tables be filled and emptied',
    edits: [
      'DROP TABLE IF EXISTS old',
      'ALTER TABLE t ADD COLUMN cost int DEFAULT 0',
      'UPDATE t SET cost = price',
      'CREATE TABLE u (id int); INSERT INTO u VALUES (1); DELETE FROM u',
    ],
    flags: ['--allow', 'data-loss:old'],
  },
  { name: 'lets a column that holds only NULL be filled', edits: ['UPDATE t SET spare = 1'] },
  {
    name: 'is not misled by a rename',
    edits: ['ALTER TABLE t RENAME TO u', 'DELETE FROM u'],
    refusal: /data-loss +u: deletes every row/,
  },
  {
    name: 'is not misled by IF NOT EXISTS',
    edits: ['CREATE TABLE IF NOT EXISTS t (id int)', 'DELETE FROM t'],
    refusal: /data-loss +t:/,
  },
  {
    name: 'is not misled by a CREATE whose failure would be passed over',
    edits: ['CREATE TABLE t (id int)', 'DELETE FROM t'],
    flags: ['--continue-on-error'],
    refusal: /data-loss +t:/,
  },
  {
    name: 'lets a table that an operation made be emptied',
    edits: [{ action: 'create', subject: { kind: 'table', object: fresh } }, 'DELETE FROM u'],
  },
  {
    name: 'refuses to overwrite a new column that holds the only copy',
    edits: [
      'ALTER TABLE t ADD cost int',
      'UPDATE t SET cost = price',
      'ALTER TABLE t DROP price',
      'UPDATE t SET cost = 0',
    ],
    flags: ['--allow', 'data-loss:t.price'],
    refusal: /data-loss +t\.cost/,
  },
  ...Object.entries({
    postgres: (type) => `ALTER TABLE t ALTER COLUMN price TYPE ${type}`,
    mysql: (type) => `ALTER TABLE t MODIFY price ${type} DEFAULT 0 COMMENT 'net'`,
  }).flatMap(([engine, alter]) => [
    {
      name: 'refuses SQL that would round',
      on: [engine],
      edits: [alter('decimal(10, 1)')],
      refusal: /1 row .*\(id 1\)/,
    },
    { name: 'lets SQL widen a type', on: [engine], edits: [alter('decimal(12, 3)')] },
    {
      name: 'knows what a new type in SQL costs',
      on: [engine],
      edits: [alter('decimal(12, 3)')],
      flags: ['--deny', 'rewrites-table'],
      refusal: /rewrites-table/,
    },
  ]),
  {
    name: 'checks a type against what earlier SQL has made',
    on: ['postgres'],
    edits: ['ALTER TABLE t RENAME TO u', 'ALTER TABLE u RENAME price TO cost', 'ALTER TABLE u ALTER cost TYPE int'],
    refusal: /u\.cost cannot become/,
  },
  {
    name: 'takes USING as the way to convert',
    on: ['postgres'],
    edits: ['ALTER TABLE t ALTER price TYPE int USING round(price)'],
    price: 1,
  },
];

describe('the gate of run', () => {
  forEachEngine((engine) => {
    for (const { name, edits, flags = [], refusal, price = 1.25 } of cases.filter(
      ({ on }) => on?.includes(engine) ?? true,
    )) {
      it(name, () =>
        withDatabase(engine, async (connection, { url }) => {
          await runScript(
            connection,
            'CREATE TABLE t (id int PRIMARY KEY, price decimal(10,2), spare int); INSERT INTO t VALUES (1, 1.25, NULL)',
          );
          const { provider } = connection.server;
          const operations = edits.map((edit) =>
            typeof edit === 'string' ? runSql(edit, provider) : toOperation(edit, provider),
          );
          const { code, stderr } = await trueup([
            'run',
            fileWith('run.xml', writeOperationsXml(operations)),
            '--url',
            url,
            '--yes',
            '--show-values',
            ...flags,
          ]);
          assert.equal(code, refusal ? 3 : 0, stderr);
          if (refusal) assert.match(stderr, refusal);
          assert.equal(Number((await rowsOf(connection, 'SELECT price FROM t'))[0][0]), price);
        }),
      );
    }
  });
});
