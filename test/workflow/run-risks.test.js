import assert from 'node:assert/strict';
import { writeOperationsXml } from '../../src/documents/operations/write.ts';
import { runSql } from '../../src/schema/operations/statements.ts';
import { toOperation } from '../../src/schema/operations/to-operation.ts';
import { emptyTable } from '../../src/schema/table.ts';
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
  { name: 'lets a type widen', edits: [retype('decimal(20,2)')] },
  { name: 'lets earlier SQL mend the rows', edits: ['UPDATE t SET price = 1', retype('int')], price: 1 },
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
            'CREATE TABLE t (id int PRIMARY KEY, price decimal(10,2)); INSERT INTO t VALUES (1, 1.25)',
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
