import assert from 'node:assert/strict';
import { BatchError, connect, HolderSet, SqlParser } from '../../../src/core.ts';
import { connectionFor, forEachEngine } from '../../support/servers.js';

const serial = { postgres: 'serial', mysql: 'int AUTO_INCREMENT', sqlite: 'integer' };

describe('statements', () => {
  forEachEngine((engine) => {
    const current = connectionFor(engine);
    let connection;
    const names = async () => (await connection.query('SELECT name FROM pets ORDER BY id')).map(({ name }) => name);
    beforeEach(async () => {
      connection = current();
      await connection.run(`DROP TABLE IF EXISTS pets;
        CREATE TABLE pets (id ${serial[engine]} PRIMARY KEY, name varchar(40) UNIQUE, legs int DEFAULT 4);
        INSERT INTO pets (name) VALUES ('cat'), ('dog')`);
    });

    it('sends values apart from the SQL', async () => {
      const name = "x'); DROP TABLE pets; --";
      await connection.execute('INSERT INTO pets (name) VALUES (##name::string)', { name });
      assert.doesNotMatch(connection.history.at(-1).sql, /DROP/);
      assert.deepEqual(await names(), ['cat', 'dog', name]);
    });

    it('binds a variable that is used twice, tested for NULL, or a LIMIT', async () => {
      const sql =
        'SELECT name FROM pets WHERE ##name::string::null IS NULL OR name = ##name::string ORDER BY id LIMIT ##n::int';
      assert.deepEqual(await (await connection.select(sql, { name: null, n: 1 })).toRows(), [['cat']]);
      assert.deepEqual(await (await connection.select(sql, { name: 'dog', n: 5 })).toRows(), [['dog']]);
    });

    it('takes the values that a HolderSet has at the call', async () => {
      const values = HolderSet.from({ name: 'ant' });
      const first = connection.execute('INSERT INTO pets (name) VALUES (##name::string)', values);
      values.setValue('name', 'bee');
      await Promise.all([first, connection.execute('INSERT INTO pets (name) VALUES (##name::string)', values)]);
      assert.deepEqual(await names(), ['cat', 'dog', 'ant', 'bee']);
    });

    it("heeds a HolderSet's own rule", async () => {
      const values = HolderSet.from({ id: 1 });
      values.addValidator(() => 'not today');
      await assert.rejects(connection.execute('DELETE FROM pets WHERE id = ##id::int', values), /not today/);
    });

    const refusals = [
      ['a missing value', (c) => c.select('SELECT ##a::int'), 'missing-value'],
      ['a value of another type', (c) => c.select('SELECT ##a::int', { a: 'one' }), 'invalid-value'],
      ['two statements as one', (c) => c.execute('SELECT 1; DELETE FROM pets'), 'multiple-statements'],
      ['a change given to select', (c) => c.select('DELETE FROM pets'), 'not-a-query'],
      ['a delete with no condition', (c) => c.delete('pets', {}), 'missing-value'],
      ['a condition that is undefined', (c) => c.delete('pets', { legs: 4, id: undefined }), 'invalid-value'],
      ['an unknown table', (c) => c.select('SELECT * FROM pests'), 'unknown-object'],
      ['a duplicate key', (c) => c.insert('pets', { name: 'cat' }), 'constraint-violation'],
      ['bad syntax', (c) => c.execute('DELETE pets WHERE WHERE'), 'syntax-error'],
      ['SQL that a NUL would cut short', (c) => c.run('DELETE FROM pets\0 WHERE id = 0'), 'syntax-error'],
    ];
    for (const [name, call, code] of refusals) {
      it(`refuses ${name}, and goes on working`, async () => {
        await assert.rejects(call(connection), { code });
        assert.deepEqual(await names(), ['cat', 'dog']);
      });
    }

    it('counts the rows that a change matched, and none for DDL', async () => {
      assert.deepEqual(await connection.execute('UPDATE pets SET legs = 4'), { affectedRows: 2 });
      assert.deepEqual(await connection.execute('DELETE FROM pets WHERE id = 0'), { affectedRows: 0 });
      assert.deepEqual(await connection.execute('CREATE INDEX by_legs ON pets (legs)'), {});
    });

    it('reads the inserted row back', async () => {
      const result = await connection.execute(
        "INSERT INTO pets (name) VALUES ('eel') -- wet",
        {},
        { insertedRow: true },
      );
      assert.deepEqual([result.affectedRows, result.insertedRow], [1, { id: 3, name: 'eel', legs: 4 }]);
      const { lastInsertId } = await connection.execute("INSERT INTO pets (name) VALUES ('fox')");
      assert.equal(lastInsertId, engine === 'postgres' ? undefined : 4);
    });

    it('inserts, updates and deletes through the helpers', async () => {
      assert.deepEqual(await connection.insert('pets', { legs: undefined }), { id: 3, name: null, legs: 4 });
      assert.equal(await connection.update('pets', { name: 'hen', legs: 2 }, { name: null }), 1);
      assert.equal(await connection.delete('pets', { legs: 4, name: 'cat' }), 1);
      assert.deepEqual(await names(), ['dog', 'hen']);
    });

    it('keeps the case of names only when asked to', async () => {
      const exact = await connect(current.database.url, { caseSensitiveIdentifiers: true });
      await exact.run(
        `CREATE TABLE ${exact.quoteIdentifier('Pens')} (${exact.quoteIdentifier('Size')} int PRIMARY KEY)`,
      );
      assert.deepEqual(await exact.insert('Pens', { Size: 1 }).finally(() => exact.close()), { Size: 1 });
      assert.equal(connection.quoteIdentifier('Pens'), engine === 'postgres' ? 'pens' : 'Pens');
      assert.equal(await connection.delete('"Pens"', { '"Size"': 1 }), 1);
    });

    it('runs a batch up to its first failure', async () => {
      const script =
        "DELETE FROM pets WHERE name = ##a::string; INSERT INTO pets (name) VALUES ('dog'); DELETE FROM pets";
      const error = await connection.executeBatch(script, { a: 'cat' }).catch((failure) => failure);
      assert.ok(error instanceof BatchError);
      assert.deepEqual([error.code, error.results], ['constraint-violation', [{ affectedRows: 1 }]]);
      assert.deepEqual(await names(), ['dog']);
    });

    it('starts no batch that lacks a value', async () => {
      const batch = new SqlParser().parseBatch('DELETE FROM pets; SELECT ##a::int');
      await assert.rejects(connection.executeBatch(batch), { code: 'missing-value' });
      assert.equal((await names()).length, 2);
    });

    it('repeats a statement, stopping at a failure or passing it over', async () => {
      const sql = 'INSERT INTO pets (name) VALUES (##name::string)';
      await assert.rejects(connection.executeMany(sql, [{ name: 'cat' }, { name: 'ant' }]), /Execution 1 failed/);
      const results = await connection.executeMany(sql, [{ name: 'cat' }, { name: 'bee' }], { continueOnError: true });
      assert.deepEqual(
        results.map(({ error }) => error?.code),
        ['constraint-violation', undefined],
      );
      assert.deepEqual(await names(), ['cat', 'dog', 'bee']);
    });

    it('prepares without running, and knows the columns', async () => {
      await connection.prepare('DELETE FROM pets');
      const query = await connection.prepare('SELECT name, legs FROM pets WHERE id = ##id::int');
      assert.deepEqual(
        query.columns.map(({ name, type }) => [name, type]),
        [
          ['name', 'string'],
          ['legs', 'int'],
        ],
      );
      assert.deepEqual((await query.select({ id: 2 })).getRow(0), ['dog', 4]);
      await assert.rejects(connection.prepare('SELECT wings FROM pets'), { code: 'unknown-object' });
    });

    it('keeps a prepared statement right when its table changes', async () => {
      const query = await connection.prepare('SELECT * FROM pets WHERE id = ##id::int');
      await query.select({ id: 1 });
      const other = await connection.openAnother();
      await other.run('ALTER TABLE pets ADD COLUMN age int').finally(() => other.close());
      assert.equal((await query.select({ id: 1 })).columns.length, 4);
      await connection.transaction(async () => {
        await query.select({ id: 1 });
        await connection.run('ALTER TABLE pets ADD COLUMN size int');
        assert.equal((await query.select({ id: 1 })).columns.length, 5);
      });
    });

    it('converts columns to the types asked for, or says why not', async () => {
      const rows = await connection.select(
        'SELECT count(*) AS n, max(legs) FROM pets',
        {},
        { types: { n: 'int', 1: 'string' } },
      );
      assert.deepEqual(rows.getRow(0), [2, '4']);
      const unfit = connection.select(
        'SELECT name FROM pets',
        {},
        { types: { name: 'int' }, stream: true, batchSize: 1 },
      );
      await assert.rejects(unfit, { code: 'invalid-value' });
      assert.equal((await names()).length, 2);
    });

    it('runs calls in the order made, of whatever kind', async () => {
      const fresh = await connection.openAnother();
      await Promise.all([
        fresh.insert('pets', { name: 'a' }),
        fresh.run("INSERT INTO pets (name) VALUES ('b')"),
        fresh.begin(),
        fresh.execute("INSERT INTO pets (name) VALUES ('lost')"),
        fresh.rollback(),
        fresh.run("INSERT INTO pets (name) VALUES ('c')"),
        fresh.close(),
      ]);
      assert.deepEqual(await names(), ['cat', 'dog', 'a', 'b', 'c']);
    });

    if (engine === 'postgres') {
      it('names a statement on the server only once it is prepared, and copes when a pooler has lost it', async () => {
        const fresh = await connection.openAnother();
        const count = async () => (await fresh.query('SELECT count(*) AS n FROM pg_prepared_statements'))[0].n;
        await fresh.select('SELECT ##a::int', { a: 1 });
        assert.equal(await count(), 0);
        const query = await fresh.prepare('SELECT ##a::int');
        assert.equal(await count(), 1);
        await fresh.native.query('DEALLOCATE ALL');
        assert.equal((await query.select({ a: 2 })).getValue(0, 0), 2);
        await fresh.native.query('DEALLOCATE ALL');
        await fresh.transaction(() => query.select({ a: 3 })).finally(() => fresh.close());
      });

      it('refuses COPY to or from the client without hanging', async () => {
        await assert.rejects(connection.execute(new SqlParser().parse('COPY pets FROM STDIN')), /psql/);
        await assert.rejects(connection.execute('COPY pets TO STDOUT'), /psql/);
        assert.equal((await names()).length, 2);
      });
    }

    if (engine === 'mysql') {
      it('runs what the server cannot prepare, and takes the first rows of a procedure', async () => {
        await connection.executeBatch(
          "PREPARE p FROM 'SELECT 1'; CREATE PROCEDURE two() BEGIN SELECT 1.5 AS a; SELECT 2, 3; END",
        );
        assert.deepEqual(await (await connection.select('CALL two()')).toRecords(), [{ a: '1.5' }]);
      });
    }
  });
});
