import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withNewFile } from '../../src/providers/new-file.ts';
import { exited, folderWith, trueup } from '../support/cli.js';

const spec = 'version: 1\ntables: [{ name: a, columns: [{ name: id, type: int, primaryKey: true }] }]\n';

function project(files = {}) {
  const cwd = folderWith({ 'a.yaml': spec, ...files });
  const run = async (line, code = 0) => exited(code, await trueup(line.split(' '), { cwd }));
  return { run, path: (name) => join(cwd, name) };
}

describe('slips on the command line', () => {
  const overwrites = {
    'inspect --url sqlite:a.db --out a.db': ['a.db', /a SQLite database/],
    'snapshot --url sqlite:a.db --out a.db': ['a.db', /a SQLite database/],
    'plan a.yaml --url sqlite:a.db --out ./a.yaml': ['a.yaml', /this command reads/],
    'diagram a.yaml --out a.yaml': ['a.yaml', /this command reads/],
  };
  for (const [line, [name, message]] of Object.entries(overwrites)) {
    it(`keeps the file in "${line}"`, async () => {
      const { run, path } = project();
      await run('apply a.yaml --url sqlite:a.db --yes');
      const before = readFileSync(path(name));
      assert.match((await run(line, 1)).stderr, message);
      assert.deepEqual(readFileSync(path(name)), before);
    });
  }

  const refusals = { 'apply a.yaml': 3, 'run a.yaml': 3, 'apply bad.sql --yes': 1, 'migrate up': 3 };
  for (const [line, code] of Object.entries(refusals)) {
    it(`leaves no new SQLite file after "${line}", and keeps one that was there`, async () => {
      const { run, path } = project({ 'bad.sql': "SELECT 'a", 'migrations/1_a.sql': 'CREATE TABLE a (b int)' });
      await run(`${line} --url sqlite:new.db`, code);
      assert.ok(!existsSync(path('new.db')));
      await run('db create --url sqlite:old.db');
      await run(`${line} --url sqlite:old.db`, code);
      assert.ok(existsSync(path('old.db')));
    });
  }

  it('reports no success for a new file that another command took back', async () => {
    const file = project().path('a.db');
    writeFileSync(file, '');
    await assert.rejects(
      withNewFile(file, async () => rmSync(file)),
      /was removed/,
    );
  });

  it('tells a database or a snapshot from a spec', async () => {
    const { run } = project();
    await run('apply a.yaml --url sqlite:a.db --yes');
    await run('snapshot --url sqlite:a.db --out a.json');
    assert.match((await run('diff a.db a.yaml', 1)).stderr, /sqlite:a\.db/);
    assert.match((await run('plan a.json --url sqlite:a.db', 1)).stderr, /a\.json is a snapshot/);
  });

  it('reads on after a comment in SQL whose lines end in CR', async () => {
    const { run } = project({ 'a.sql': '-- Tables\rCREATE TABLE b (id int);\r' });
    assert.match((await run('plan a.sql --url sqlite::memory:')).stdout, /table b/);
  });

  it('reads on after such a comment in a migration, and in a file for sql', async () => {
    const { run } = project({ 'migrations/1_a.sql': 'SELECT 1;\r-- Tables\rCREATE TABLE b (id int);\r' });
    assert.match((await run('migrate up --yes --url sqlite:a.db')).stdout, /CREATE TABLE b/);
    assert.match((await run('sql --file migrations/1_a.sql --url sqlite:a.db', 1)).stderr, /b already exists/);
  });

  it('keeps a name in a refusal from acting, and quotes it in the flag that it suggests', async () => {
    const table = (name) => `{ name: "${name}", columns: [{ name: id, type: int }] }`;
    const { run } = project({ 'odd.yaml': `version: 1\ntables: [${table('a b')}, ${table('z\\n::error::\\e[2J')}]` });
    await run('apply odd.yaml --url sqlite:a.db --yes');
    const { stderr } = await run('apply a.yaml --url sqlite:a.db --yes', 3);
    assert.match(stderr, /--allow 'data-loss:a b'/);
    assert.doesNotMatch(stderr, /^\s*::|[^\P{Cc}\n]/mu);
  });

  const typos = {
    '{ name: b, type: int NOT NULL }': /2:\d+ .* the type holds "NOT NULL"/,
    '{ name: b, type: int, references: a.id }': /\{ table: a, column: id \}/,
    '{ name: b, type: date, default: 01/02/2024 }': /as 23:59\.\n/,
  };
  for (const [column, message] of Object.entries(typos)) {
    it(`says what to write for ${column}`, async () => {
      const { run } = project({ 'b.yaml': `version: 1\ntables: [{ name: b, columns: [${column}] }]` });
      assert.match((await run('validate a.yaml b.yaml', 1)).stdout, message);
    });
  }

  it('takes the same words in the quotes and comments of a type, as inspect writes them', async () => {
    const { run } = project({ 'a.sql': 'CREATE TABLE b (c "my default", d big /* not null */ -- no check\n int);' });
    await run('run a.sql --url sqlite:a.db --yes');
    await run('inspect --url sqlite:a.db --out b.yaml');
    await run('plan b.yaml --url sqlite:a.db --exit-code');
  });

  it('names a no-break space in SQL', async () => {
    const { run } = project({ 'a.sql': 'CREATE\u00a0TABLE b (id int);' });
    assert.match((await run('plan a.sql --url sqlite::memory:', 1)).stderr, /no-break space/);
  });

  it('warns of a filter that lets nothing through', async () => {
    const { run } = project();
    await run('apply a.yaml --url sqlite:a.db --yes');
    assert.match((await run('plan a.yaml --url sqlite:a.db --include b')).stderr, /passes the filters \(b\)/);
    assert.equal((await run('plan a.yaml --url sqlite:a.db --include a')).stderr, '');
  });

  it('takes --yes for a baseline', async () => {
    const { run } = project({ 'migrations/1_a.sql': 'CREATE TABLE a (b int)' });
    await run('db create --url sqlite:a.db');
    assert.match((await run('migrate baseline --url sqlite:a.db --yes')).stdout, /1_a: applied/);
  });

  it("draws the config's specs when no source is named", async () => {
    const { run } = project({ 'trueup.yaml': 'version: 1\nspecs: a.yaml' });
    assert.match((await run('diagram')).stdout, /int id PK/);
  });

  it('describes operations in 80 columns', async () => {
    for (const line of ['describe', 'describe CREATE_TABLE --provider postgres']) {
      const lines = (await project().run(line)).stdout.split('\n');
      assert.deepEqual(
        lines.filter(({ length }) => length > 80),
        [],
      );
    }
  });
});
