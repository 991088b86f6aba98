import assert from 'node:assert/strict';
import { connect } from '../../../src/core.ts';
import { connectionFor, forEachEngine } from '../../support/servers.js';

describe('Connection', () => {
  forEachEngine((engine) => {
    const current = connectionFor(engine);
    const isServer = engine !== 'sqlite';
    let connection;
    const stored = async (on = connection) => (await on.query('SELECT n FROM t ORDER BY n')).map(({ n }) => n);
    const add = (n) => connection.run(`INSERT INTO t VALUES (${n})`);
    const withAnother = async (options, work) => {
      const other = await connect(current.database.url, options);
      await work(other).finally(() => other.close());
    };
    before(() => (connection = current()).run('CREATE TABLE t (n int PRIMARY KEY)'));
    beforeEach(async () => {
      await connection.rollback();
      await connection.run('DELETE FROM t');
    });

    describe('as a session', () => {
      it('gives raw rows, of one statement or several', async () => {
        const [first, second] = await connection.queryAll([
          "SELECT 'a' AS x -- note",
          'SELECT 9007199254740993 AS big, 7 AS small;',
        ]);
        assert.deepEqual([first, second], [[{ x: 'a' }], [{ big: 9007199254740993n, small: 7 }]]);
        const sql = `SELECT count(*) AS c FROM t WHERE n = ${engine === 'postgres' ? '$1' : '?'}`;
        assert.deepEqual(await connection.query(sql, { parameters: [1] }), [{ c: 0 }]);
      });

      it('rehearses without leaving a trace', async () => {
        assert.deepEqual(await connection.rehearse(() => add(1).then(() => stored())), [1]);
        assert.deepEqual(await stored(), []);
      });

      it('knows what its server can do', () => {
        assert.equal(connection.supports('transactional-ddl'), engine !== 'mysql');
        assert.equal(connection.supports('users'), isServer);
      });

      it('says that it is closing, and then refuses calls', async () => {
        const other = await connection.openAnother();
        const seen = [];
        other.on('closing', () => other.query('SELECT 1').then(() => seen.push('last call')));
        other.on('closed', () => seen.push('closed'));
        await Promise.all([other.close(), other.close()]);
        assert.deepEqual([seen, other.isOpen], [['last call', 'closed'], false]);
        await assert.rejects(other.select('SELECT 1'), { code: 'connection-closed' });
      });
    });

    describe('in transactions', () => {
      it('commits work that succeeds, and undoes only the nested part that fails', async () => {
        await connection.transaction(async () => {
          await add(1);
          await assert.rejects(
            connection.transaction(() => add(2).then(() => add(1))),
            { code: 'constraint-violation' },
          );
          await add(3);
        });
        assert.deepEqual([await stored(), connection.inTransaction], [[1, 3], false]);
      });

      it("keeps others' calls out of a transaction that fails", async () => {
        const failing = connection.transaction(() => add(1).then(() => add(1)));
        await Promise.all([assert.rejects(failing), add(2)]);
        assert.deepEqual(await stored(), [2]);
      });

      it('tracks savepoints, made by a call or by SQL', async () => {
        const seen = [];
        const stop = connection.on('transactionChanged', ({ state, savepoints }) =>
          seen.push(`${state} ${savepoints}`),
        );
        await connection.begin();
        await connection.savepoint('first one');
        await add(1);
        await connection.execute('SAVEPOINT b');
        await connection.rollbackTo('first one');
        await add(2);
        await connection.releaseSavepoint('first one');
        await connection.execute('COMMIT');
        stop();
        assert.deepEqual(seen, [
          'active ',
          'active first one',
          'active first one,b',
          'active first one',
          'active ',
          'idle ',
        ]);
        assert.deepEqual(await stored(), [2]);
      });

      it('tracks a savepoint in SQL text by the name that the engine gives it, whatever the options', () =>
        withAnother({ caseSensitiveIdentifiers: true }, async (other) => {
          await other.begin();
          await other.execute('SAVEPOINT Mixed');
          const [name] = other.transactionStatus.savepoints;
          assert.equal(name, engine === 'postgres' ? 'mixed' : 'Mixed');
          await other.releaseSavepoint(name);
          assert.deepEqual(other.transactionStatus.savepoints, []);
        }));

      it('refuses a second begin, a lone savepoint and an unknown level', async () => {
        await assert.rejects(connection.savepoint('a'), { code: 'no-transaction' });
        await assert.rejects(connection.begin({ isolation: 'dirty' }), { code: 'invalid-option' });
        await connection.begin();
        await assert.rejects(connection.begin(), { code: 'transaction-open' });
      });

      it('makes one transaction read-only, and not the next', async () => {
        await assert.rejects(
          connection.transaction(() => add(1), { readOnly: true }),
          { code: 'read-only' },
        );
        await connection.transaction(() => add(1));
      });

      if (engine !== 'mysql') {
        it('never reports as committed what the server rolled back', async () => {
          const fatal = engine === 'sqlite' ? 'INSERT OR ROLLBACK INTO t VALUES (1)' : 'INSERT INTO t VALUES (1)';
          const careless = connection.transaction(() => add(1).then(() => connection.run(fatal).catch(() => {})));
          await assert.rejects(careless, { code: 'transaction-aborted' });
          assert.deepEqual([await stored(), connection.transactionStatus.state], [[], 'idle']);
        });
      }

      for (const [isolation, expected] of isServer
        ? [
            ['read-committed', [1]],
            ['repeatable-read', []],
          ]
        : []) {
        it(`isolates at ${isolation}`, async () => {
          await connection.begin({ isolation });
          assert.equal(connection.transactionStatus.isolation, isolation);
          await stored();
          await withAnother({}, (other) => other.run('INSERT INTO t VALUES (1)'));
          assert.deepEqual(await stored(), expected);
        });
      }
    });

    describe('when read-only', () => {
      const writes = {
        postgres: [
          'WITH gone AS (DELETE FROM t RETURNING n) SELECT * FROM gone',
          'SELECT wipe()',
          'COMMIT; SELECT wipe()',
          'BEGIN READ WRITE; SELECT wipe(); COMMIT',
          "SELECT set_config('default_transaction_read_only', 'off', false); COMMIT; SELECT wipe()",
          'EXPLAIN ANALYZE DELETE FROM t',
          'SELECT * INTO copied FROM t',
        ],
        mysql: [
          'SELECT wipe()',
          'SET SESSION TRANSACTION READ WRITE; SELECT wipe()',
          'SET @@tx_read_only = 0; SELECT wipe()',
          'START TRANSACTION /*! READ WRITE */; SELECT wipe(); COMMIT',
          'BEGIN NOT ATOMIC SELECT 1; END',
          "SELECT * FROM t INTO OUTFILE 'rows.txt'",
        ],
        sqlite: [
          'WITH one AS (SELECT 1) DELETE FROM t',
          'PRAGMA query_only = 0; PRAGMA user_version = 1',
          'PRAGMA user_version = 1',
        ],
      };
      before(async () => {
        await connection.rollback();
        if (engine === 'postgres')
          await connection.run('CREATE FUNCTION wipe() RETURNS int LANGUAGE sql AS $$ DELETE FROM t; SELECT 1 $$');
        if (engine === 'mysql')
          await connection.run('CREATE FUNCTION wipe() RETURNS int DETERMINISTIC BEGIN DELETE FROM t; RETURN 1; END');
      });

      for (const sql of [
        'DELETE FROM t',
        'SELECT 1; DROP TABLE t',
        'CREATE TEMPORARY TABLE x (n int)',
        ...writes[engine],
      ]) {
        it(`refuses ${sql}`, async () => {
          await add(1);
          await withAnother({ readOnly: true }, async (reader) => {
            await assert.rejects(reader.run(sql), { code: 'read-only' });
            await reader.rollback();
            await assert.rejects(reader.executeBatch(sql), { code: 'read-only' });
          });
          assert.deepEqual(await stored(), [1]);
        });
      }

      it('reads in every way', async () => {
        await add(1);
        await withAnother({ readOnly: true }, async (reader) => {
          assert.deepEqual(await reader.queryAll(['SELECT n FROM t', 'SELECT 2 AS n']), [[{ n: 1 }], [{ n: 2 }]]);
          assert.deepEqual(await reader.transaction(() => stored(reader), { isolation: 'serializable' }), [1]);
          const bound = `SELECT n FROM t WHERE n = ${engine === 'postgres' ? '$1' : '?'}`;
          assert.deepEqual(await reader.query(bound, { parameters: [1] }), [{ n: 1 }]);
          const rows = await reader.select('SELECT n FROM t WHERE n = ##n::int', { n: 1 }, { stream: true });
          assert.deepEqual([await rows.toRows(), reader.inTransaction], [[[1]], false]);
        });
      });
    });

    describe('keeping a history', () => {
      it('holds the latest statements and errors, with their times', async () => {
        await withAnother({ historySize: 2 }, async (other) => {
          for (const sql of ['SELECT 1', 'SELECT 2', 'SELEC 3']) await other.run(sql).catch(() => {});
          const summary = other.history.map(({ kind, sql, error }) => [kind, sql, error?.code]);
          assert.deepEqual(summary, [
            ['statement', 'SELECT 2', undefined],
            ['error', 'SELEC 3', 'syntax-error'],
          ]);
          assert.ok(other.history.every(({ duration, time }) => duration > 0 && time instanceof Date));
        });
      });

      it('leaves passwords out', async () => {
        for (const sql of [
          "ALTER USER nobody_here PASSWORD 's3cret'",
          "ALTER USER nobody_here IDENTIFIED BY 's3cret'",
        ]) {
          await assert.rejects(connection.run(sql), ({ message }) => !message.includes('s3cret'));
          assert.match(connection.history.at(-1).sql, /^ALTER USER [^']*'\*\*\*'$/);
        }
      });

      if (isServer) {
        it("passes the server's notices on", async () => {
          await connection.execute('DROP TABLE IF EXISTS never_was');
          assert.match(connection.history.findLast(({ kind }) => kind === 'notice').message, /never_was/);
        });
      }
    });

    describe('when cancelled', () => {
      it('sends nothing for a signal that is already aborted', async () => {
        await assert.rejects(connection.execute('INSERT INTO t VALUES (1)', {}, { signal: AbortSignal.abort() }), {
          code: 'cancelled',
        });
        assert.deepEqual(await stored(), []);
      });

      if (isServer) {
        it('stops a statement on the server, and stays usable', async () => {
          await add(1);
          await withAnother({}, async (holder) => {
            await holder.begin();
            await holder.run('UPDATE t SET n = 2');
            await assert.rejects(connection.execute('DELETE FROM t', {}, { signal: AbortSignal.timeout(30) }), {
              code: 'cancelled',
            });
            await holder.commit();
          });
          assert.deepEqual(await stored(), [2]);
        });

        it('reports a connection that the server has ended', async () => {
          await withAnother({}, async (victim) => {
            const [{ id }] = await victim.query(
              `SELECT ${engine === 'postgres' ? 'pg_backend_pid' : 'connection_id'}() AS id`,
            );
            await victim.begin();
            const waiting = assert.rejects(
              victim.select(`SELECT ${engine === 'postgres' ? 'pg_sleep' : 'sleep'}(30)`),
              {
                code: 'connection-lost',
              },
            );
            await connection.run(engine === 'postgres' ? `SELECT pg_terminate_backend(${id})` : `KILL ${id}`);
            await waiting;
            await assert.rejects(victim.commit(), { code: 'connection-lost' });
            assert.equal(victim.isOpen, false);
          });
        });
      }
    });
  });
});
