import assert from 'node:assert/strict';
import { DataProxy, HolderSet, SqlParser } from '../../../src/core.ts';
import { connectionFor, forEachEngine } from '../../support/servers.js';

const serial = { postgres: 'serial', mysql: 'int AUTO_INCREMENT', sqlite: 'integer' };

/** A billion rows: no test that reads them all would end. */
const endless = `SELECT a.n FROM ${[...'abcdefghi'].map((alias) => `digits ${alias}`).join(', ')}`;

describe('DataSelect', () => {
  forEachEngine((engine) => {
    const current = connectionFor(engine);
    let connection;
    const books = async () => (await connection.select('SELECT id, title, pages FROM books ORDER BY id')).toRows();
    before(async () => {
      connection = current();
      await connection.run(`CREATE TABLE digits (n int); INSERT INTO digits VALUES (0),(1),(2),(3),(4),(5),(6),(7),(8),(9);
        CREATE TABLE authors (id int PRIMARY KEY, name varchar(20) NOT NULL UNIQUE, boss int);
        CREATE TABLE books (id ${serial[engine]} PRIMARY KEY, author_id int, title varchar(20) NOT NULL, pages int DEFAULT 100);
        CREATE VIEW titles AS SELECT id, title FROM books`);
    });
    beforeEach(() =>
      connection.run(`DELETE FROM books; DELETE FROM authors;
        INSERT INTO authors VALUES (1, 'Ann', NULL), (2, 'Bo', 1), (3, 'Cy', 1);
        INSERT INTO books VALUES (-3, 1, 'Ash', 10), (-2, 1, 'Birch', 20), (-1, 2, 'Cedar', 30)`),
    );

    describe('in memory', () => {
      it('allows reading in any order, and no writing', async () => {
        const rows = await connection.select('SELECT title FROM books ORDER BY id');
        assert.deepEqual([rows.rowCount, rows.getValue(2, 'title'), rows.findRow({ title: 'Birch' })], [3, 'Cedar', 1]);
        await assert.rejects(rows.setValue(0, 'title', 'x'), { code: 'unsupported-access' });
      });

      it('has its columns even with no rows, and gets rows at a refresh', async () => {
        const rows = await connection.select('SELECT title FROM books WHERE pages > 30');
        assert.deepEqual([rows.rowCount, rows.column(0).type], [0, 'string']);
        await connection.run('UPDATE books SET pages = 40');
        await rows.sendHint('refresh');
        assert.equal(rows.rowCount, 3);
      });
    });

    describe('as a stream', () => {
      const stream = (sql, options) => connection.select(sql, {}, { stream: true, batchSize: 5, ...options });

      it('gives every row in batches, and then frees the connection', async () => {
        const rows = await stream('SELECT a.n * 10 + b.n AS n FROM digits a, digits b ORDER BY 1', {
          types: { n: 'int' },
        });
        assert.deepEqual([rows.rowCount, rows.access.random], [undefined, false]);
        const batches = [];
        for await (const batch of rows.batches()) batches.push(batch);
        assert.deepEqual(batches.flat(2), [...Array(100).keys()]);
        assert.deepEqual([batches.length, rows.rowCount, (await books()).length], [20, 100, 3]);
      });

      it('reads no more than is wanted, and keeps the transaction when the loop is left', async () => {
        await connection.transaction(async () => {
          await connection.run('DELETE FROM books');
          for await (const row of await stream(endless)) if (row.n >= 0) break;
        });
        assert.deepEqual(await books(), []);
      });

      it('refuses other calls meanwhile, rather than wait for ever', async () => {
        const rows = await stream(endless);
        await assert.rejects(books(), { code: 'connection-busy' });
        await rows.close();
        assert.equal((await books()).length, 3);
      });

      it('stops at an abort', async () => {
        const stop = new AbortController();
        const rows = await stream(endless, { signal: stop.signal });
        stop.abort();
        await assert.rejects(rows.toRows(), { code: 'cancelled' });
        assert.equal((await books()).length, 3);
      });

      it('fails, and does not just end, when its connection is closed', async () => {
        const other = await connection.openAnother();
        const rows = await other.select(endless, {}, { stream: true });
        await other.close();
        await assert.rejects(rows.toRows(), { code: 'connection-closed' });
      });

      if (engine !== 'sqlite') {
        it('fails, and does not just end, when the server ends the session between two batches', async () => {
          const other = await connection.openAnother();
          const [{ id }] = await other.query(
            `SELECT ${engine === 'postgres' ? 'pg_backend_pid' : 'connection_id'}() AS id`,
          );
          const rows = await other.select(endless, {}, { stream: true });
          await connection.run(
            engine === 'postgres' ? `SELECT pg_terminate_backend(${id}); SELECT pg_sleep(0.05)` : `KILL ${id}`,
          );
          await assert.rejects(rows.toRows(), { code: 'connection-lost' }).finally(() => other.close());
        });
      }

      it('fails at an error that comes after the first rows', async () => {
        const rows = await stream('SELECT abs(-9223372036854775799 - n) FROM digits');
        await assert.rejects(rows.toRows(), { name: 'DatabaseError' });
        assert.equal((await books()).length, 3);
      });
    });

    describe('following its values', () => {
      const sql = 'SELECT title FROM books WHERE pages >= ##least::int ORDER BY id';

      it('is empty until they are valid, and runs once for changes that come together', async () => {
        const values = new SqlParser().parse(sql).parameters();
        const rows = await connection.select(sql, values, { rerun: true });
        assert.deepEqual([rows.rowCount, rows.column(0).name], [0, 'title']);
        let resets = 0;
        rows.on('reset', () => resets++);
        values.setValue('least', 10);
        values.setValue('least', 20);
        await rows.settled();
        assert.deepEqual([await rows.toRows(), resets], [[['Birch'], ['Cedar']], 1]);
      });

      it('shows no stale rows after a run that fails', async () => {
        const values = HolderSet.from({ least: 10 });
        const other = await connection.openAnother();
        const rows = await other.select(sql, values, { rerun: true });
        await other.close();
        values.setValue('least', 30);
        await assert.rejects(rows.settled(), { code: 'connection-closed' });
        assert.deepEqual([rows.rowCount, rows.errors.length], [0, 1]);
      });
    });

    describe('when writable', () => {
      const writable = (sql, table = true, values = {}) => connection.select(sql, values, { writable: table });

      it('updates, inserts and deletes, and shows what was stored', async () => {
        const rows = await writable(
          'SELECT id, title AS name, pages, pages * 2 AS sides FROM books WHERE pages < ##n::int ORDER BY id',
          true,
          { n: 25 },
        );
        await rows.setValues(0, { id: -9, pages: 50 });
        const { id, sides } = rows.getRecord(await rows.appendRow({ name: 'Dogwood' }));
        await rows.removeRow(1);
        assert.deepEqual([Number(rows.getValue(0, 'sides')), Number(sides), rows.rowCount], [100, 200, 2]);
        assert.deepEqual(await books(), [
          [-9, 'Ash', 50],
          [-1, 'Cedar', 30],
          [id, 'Dogwood', 100],
        ]);
        await assert.rejects(rows.setValue(0, 'sides', 1), { code: 'unsupported-access' });
      });

      it('changes one table of a join, and its joined columns follow', async () => {
        const rows = await writable(
          'SELECT b.*, a.name FROM books b JOIN authors a ON a.id = b.author_id ORDER BY b.id',
          'b',
        );
        await rows.setValue(0, 'author_id', 3);
        assert.equal(rows.getValue(0, 'name'), 'Cy');
        assert.equal(rows.column('name').readOnly, true);
      });

      it('tells the two sides of a self-join apart, and updates each place where a row is shown', async () => {
        const rows = await writable(
          'SELECT e.id, b.id, b.name FROM authors e JOIN authors b ON b.id = e.boss ORDER BY e.id',
          'b',
        );
        await rows.setValue(0, 'name', 'Anna');
        assert.deepEqual(await rows.toRows(), [
          [2, 1, 'Anna'],
          [3, 1, 'Anna'],
        ]);
        assert.deepEqual(await connection.query("SELECT id FROM authors WHERE name = 'Anna'"), [{ id: 1 }]);
      });

      it('can go by a unique key', async () => {
        await (await writable("SELECT name, boss FROM authors WHERE name = 'Bo'")).setValue(0, 'boss', 3);
        assert.deepEqual(await connection.query('SELECT id FROM authors WHERE boss = 3'), [{ id: 2 }]);
      });

      it('takes the edits of a proxy', async () => {
        const proxy = new DataProxy(await writable('SELECT id, title FROM books ORDER BY id'));
        await proxy.setValue(2, 'title', 'Cypress');
        await proxy.removeRow(0);
        await proxy.apply();
        assert.deepEqual(await books(), [
          [-2, 'Birch', 20],
          [-1, 'Cypress', 30],
        ]);
      });

      it('says when a row has gone, and keeps its own as it was', async () => {
        const rows = await writable('SELECT id, title FROM books ORDER BY id');
        await connection.run('DELETE FROM books WHERE id = -3');
        await assert.rejects(rows.setValue(0, 'title', 'x'), { code: 'row-not-found' });
        assert.equal(rows.getValue(0, 'title'), 'Ash');
      });

      it('never deletes a row that has only moved into the number given', async () => {
        const rows = await writable('SELECT id FROM books ORDER BY id');
        const results = await Promise.allSettled([rows.removeRow(0), rows.removeRow(1)]);
        assert.deepEqual([results[1].reason.code, (await books()).length], ['row-moved', 2]);
      });

      const refusals = [
        ['no key', 'SELECT title FROM books', true, /Select id too/],
        ['a table with no key', 'SELECT n FROM digits', true, /primary key/],
        ['a view', 'SELECT id FROM titles', true, /not a table/],
        ['groups', 'SELECT id FROM books GROUP BY id', true, /merges rows/],
        ['a union', 'SELECT id FROM books UNION SELECT id FROM authors', true, /plain SELECT/],
        ['two tables and no choice', 'SELECT b.id FROM books b, authors', true, /"b" or "authors"/],
        ['a choice that is not there', 'SELECT id FROM books', 'authors', /no table "authors"/],
      ];
      for (const [name, sql, table, pattern] of refusals) {
        it(`refuses a query with ${name}`, async () => {
          await assert.rejects(
            writable(sql, table),
            (error) => error.code === 'not-writable' && pattern.test(`${error.message} ${error.hint}`),
          );
        });
      }
    });
  });
});
