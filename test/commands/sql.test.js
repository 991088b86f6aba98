import assert from 'node:assert/strict';
import { fileWith, trueup } from '../support/cli.js';
import { connectionFor, forEachEngine } from '../support/servers.js';

describe('trueup sql', () => {
  forEachEngine((engine) => {
    const current = connectionFor(engine);
    const sql = (...argv) => trueup(['sql', ...argv, '--url', current.database.url]);
    const count = async () => (await current().query('SELECT count(*) AS n FROM notes'))[0].n;
    const all = 'SELECT id, body FROM notes ORDER BY id';
    before(() => current().run('CREATE TABLE notes (id int PRIMARY KEY, body varchar(20))'));
    beforeEach(() => current().run("DELETE FROM notes; INSERT INTO notes VALUES (1, '=1+1'), (2, NULL), (3, 'NULL')"));

    const outputs = [
      [[], /^ *id .* body\n.*\n +1 .* =1\+1\n/],
      [['--format', 'csv'], /^id,body\n1,=1\+1\n2,NULL\n3,"NULL"\n$/],
      [['--format', 'csv', '--no-header', '--spreadsheet'], /^\uFEFF1,"?'=1\+1"?\n2,\n/],
      [['--format', 'xml'], /<gda_value isnull="t"\/>/],
    ];
    for (const [flags, pattern] of outputs) {
      it(`prints rows with ${flags.join(' ') || 'no flags'}`, async () =>
        assert.match((await sql(all, ...flags)).stdout, pattern));
    }

    it('binds variables, and keeps counts off stdout', async () => {
      const script =
        'INSERT INTO notes VALUES (##a::int, ##b::string), (5, ##c::string::null); SELECT * FROM notes WHERE id >= ##a::int ORDER BY id';
      const { code, stdout, stderr } = await sql(
        script,
        '--set',
        'a=4',
        '--set',
        "b=x='y'; --",
        '--null',
        'c',
        '--format',
        'json',
      );
      assert.deepEqual([code, stderr], [0, '2 rows affected.\n']);
      assert.deepEqual(JSON.parse(stdout), [
        { id: 4, body: "x='y'; --" },
        { id: 5, body: null },
      ]);
    });

    const refusals = [
      ['a variable with no value', ['DELETE FROM notes; SELECT ##a::int'], /--set a=VALUE/],
      ['a value of another type', ['DELETE FROM notes; SELECT ##a::int', '--set', 'a=x'], /"a".*not a valid int/],
      ['a NULL that is not allowed', ['DELETE FROM notes; SELECT ##a::int', '--null', 'a'], /cannot be NULL/],
      [
        'a misspelt variable',
        ['DELETE FROM notes WHERE id = 1 /* name:key type:int */', '--set', 'kye=2'],
        /Did you mean "key"/,
      ],
      ['a write when read-only', ['DELETE FROM notes', '--read-only'], /read-only/],
      ['a failure in a transaction', ['DELETE FROM notes; SELECT * FROM nowhere', '--transaction'], /nowhere/],
      ['a transaction left open', ['BEGIN; DELETE FROM notes'], /rolled back/],
      ['only a comment', ['/* nothing */'], /no statement/],
    ];
    for (const [name, argv, pattern] of refusals) {
      it(`exits 1 and changes nothing at ${name}`, async () => {
        const { code, stderr } = await sql(...argv);
        assert.match(stderr, pattern);
        assert.deepEqual([code, await count()], [1, 3]);
      });
    }

    it('says where in a file it failed, and what had run', async () => {
      const { code, stderr } = await sql(
        '--file',
        fileWith('mend.sql', '-- Mend\nDELETE FROM notes WHERE id = 1;\n\nDELETE FROM nowhere;\nDELETE FROM notes;'),
      );
      assert.match(stderr, /mend\.sql:4:\d+: .*nowhere.*\n.*1 statement ran before/);
      assert.deepEqual([code, await count()], [1, 2]);
    });
  });
});
