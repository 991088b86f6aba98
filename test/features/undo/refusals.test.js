import assert from 'node:assert/strict';
import { copyFileSync, renameSync } from 'node:fs';
import { trueup } from '../../support/cli.js';
import { rowsOf, runScript } from '../../support/scenario.js';
import { describeEngine, forEachEngine } from '../../support/servers.js';
import { allow, given, id, noted, providerOf, state, table } from '../../support/undo.js';

const keyless = (column) => `tables: [{ name: t, columns: [${column}] }]`;

const unsavable = (engine) => [
  {
    name: 'values that could not be matched to their rows',
    current: 'CREATE TABLE t (id int, a int); INSERT INTO t VALUES (1, 2)',
    spec: keyless('{ name: id, type: int }'),
    message: /t\.a .* no key/,
  },
  {
    name: 'a key that would come back in another spelling',
    current: `CREATE TABLE t (id varchar(9) PRIMARY KEY); INSERT INTO t VALUES ('1.10'), ('1.2')`,
    spec: keyless('{ name: id, type: "decimal(9,2)", primaryKey: true }'),
    message: /t\.id might not convert back exactly/,
  },
  ...{
    postgres: [
      {
        name: 'a field of rows that another table stores',
        current: `CREATE TABLE t (id int PRIMARY KEY, a int); CREATE TABLE log (was t[]); INSERT INTO log VALUES ('{"(1,2)"}')`,
        spec: `tables: [{ name: t, columns: [${id}] }, { name: log, columns: [{ name: was, type: 't[]' }] }]`,
        message: /stored in log\.was/,
      },
      {
        name: 'what trueup does not manage',
        current: 'CREATE TABLE t (id int PRIMARY KEY REFERENCES t); ALTER TABLE t DISABLE TRIGGER ALL',
        spec: '',
        message: /does not manage/,
      },
    ],
    mysql: [
      {
        name: "a table's history",
        needs: 'mariadb',
        current: 'CREATE TABLE t (id int PRIMARY KEY) WITH SYSTEM VERSIONING; INSERT INTO t VALUES (1)',
        spec: '',
        message: /history of t/,
      },
    ],
    sqlite: [
      {
        name: 'a virtual table',
        current: 'CREATE VIRTUAL TABLE t USING fts5(a)',
        spec: '',
        message: /virtual table t/,
      },
    ],
  }[engine],
];

const as = (username, url) => Object.assign(new URL(url), { username }).href;

describe('an apply with an undo folder', () => {
  forEachEngine((engine) => {
    for (const { name, message, needs, ...scenario } of unsavable(engine)) {
      it(`refuses beforehand to lose ${name}`, async function () {
        if (needs && (await providerOf(engine)) !== needs) this.skip();
        await given(engine, scenario, async ({ connection, change }) => {
          const before = await state(engine, connection, 'SELECT * FROM t');
          await assert.rejects(change(), { name: 'RefusalError', code: 'cannot-undo', message });
          assert.deepEqual(await state(engine, connection, 'SELECT * FROM t'), before);
        });
      });
    }
  });

  describeEngine('postgres', () => {
    it('saves and restores the rows that forced row security hides from the owner', () => {
      const secured = 'postgres: { rowSecurity: true, forceRowSecurity: true }';
      const spec = `tables: [{ name: t, columns: [${id}, { name: v, type: bigint, using: { from: int, sql: v * 2 } }], ${secured} }]`;
      return given('postgres', { current: '', spec }, async ({ connection, change, back, url, name }) => {
        await connection.run(`CREATE ROLE ${name} LOGIN; ALTER DATABASE ${name} OWNER TO ${name}; SET ROLE ${name}`);
        for (const one of ['t', 'gone'])
          await connection.run(`CREATE TABLE ${one} (id int PRIMARY KEY, v int, note text); INSERT INTO ${one} VALUES (1, 1, 'a'), (2, 2, 'b');
            ALTER TABLE ${one} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY`);
        await connection.run('CREATE POLICY odd ON gone USING (id = 1); RESET ROLE');
        const before = await state('postgres', connection, 'SELECT * FROM t, gone ORDER BY 1, 4');
        await change(as(name, url));
        await back({ confirm: async () => {} }, as(name, url));
        assert.deepEqual(await state('postgres', connection, 'SELECT * FROM t, gone ORDER BY 1, 4'), before);
      });
    });
  });

  describeEngine('mysql', () => {
    it('refuses a value that is longer than a packet, and restores rows that are', () => {
      const long = `repeat('é', 30000), repeat('y', 60000), concat('["', repeat('z', 60000), '"]')`;
      const current = `CREATE TABLE t (id int PRIMARY KEY, a longtext CHARSET utf8mb4, b longblob, c json);
        INSERT INTO t VALUES (1, ${long}), (2, ${long}); CREATE TABLE gone SELECT * FROM t`;
      return given('mysql', { current, spec: table() }, async ({ connection, change, back }) => {
        const rows = () => connection.query('SELECT * FROM t UNION ALL SELECT * FROM gone ORDER BY id');
        const [before, [[usual]]] = [await rows(), await rowsOf(connection, 'SELECT @@GLOBAL.max_allowed_packet')];
        const limit = (bytes) => connection.run(`SET GLOBAL max_allowed_packet = ${bytes}`);
        const refusal = { name: 'RefusalError', code: 'cannot-undo', hint: /max_allowed_packet/ };
        try {
          await limit(32_768);
          await assert.rejects(change(), refusal);
          await limit(65_536);
          await change();
          await limit(32_768);
          await assert.rejects(back(), refusal);
          await limit(65_536);
          await back();
        } finally {
          await limit(usual);
        }
        assert.deepEqual(await rows(), before);
      });
    });

    it('refuses an account that may not keep writers out', () =>
      given('mysql', noted, async ({ connection, change, url, name }) => {
        const account = `${name}@'127.0.0.1'`;
        await connection.run(
          `CREATE USER ${account}; GRANT ALL ON ${name}.* TO ${account}; REVOKE LOCK TABLES ON ${name}.* FROM ${account}`,
        );
        await assert.rejects(change(as(name, url)), { code: 'cannot-undo', hint: /LOCK TABLES/ });
      }));
  });
});

describe('an undo folder', () => {
  const notes = (connection) => rowsOf(connection, 'SELECT note FROM t ORDER BY id');

  forEachEngine((engine) => {
    it('is refused on another database that had the same apply', () =>
      given(engine, noted, (own) =>
        given(engine, noted, async (other) => {
          await own.change();
          await other.change();
          await assert.rejects(own.back({}, other.url), { name: 'RefusalError', code: 'wrong-database' });
          await own.back({}, own.url.replace('127.0.0.1', 'localhost'));
          assert.deepEqual(await notes(own.connection), [['a'], ['b']]);
        }),
      ));
  });

  describeEngine('postgres', () => {
    it("is refused in another tenant's schema, even if that is said to have moved", () => {
      const current = ['a', 'b']
        .map((one) => `CREATE SCHEMA ${one}; SET search_path = ${one}; ${noted.current}`)
        .join('; ');
      return given('postgres', { ...noted, current }, async ({ connection, change, back, url, undoDir }) => {
        await change(`${url}?schema=a`, { schemas: ['a'] });
        await change(`${url}?schema=b`, { schemas: ['b'], undoDir: `${undoDir}-b` });
        await assert.rejects(back({ moved: true }, `${url}?schema=b`), { code: 'wrong-database' });
        await back({ allow }, `${url}?schema=a`);
        await runScript(connection, 'SET search_path = a');
        assert.deepEqual(await notes(connection), [['a'], ['b']]);
      });
    });
  });

  it('follows a file that is renamed', () =>
    given('sqlite', noted, async ({ change, back, file, connection }) => {
      await change();
      renameSync(file, `${file}.renamed`);
      await back({}, `sqlite:${file}.renamed`);
      renameSync(`${file}.renamed`, file);
      assert.deepEqual(await notes(connection), [['a'], ['b']]);
    }));

  it('serves a copy of the file only with --moved', () =>
    given('sqlite', noted, async ({ change, file, undoDir }) => {
      await change();
      copyFileSync(file, `${undoDir}.db`);
      const run = (...flags) => trueup(['undo', undoDir, '--url', `sqlite:${undoDir}.db`, '--yes', ...flags]);
      assert.match((await run()).stderr, /pass --moved/);
      assert.match((await run('--moved')).stdout, /Undone/);
    }));
});
