import assert from 'node:assert/strict';
import { apply, plan } from '../../src/index.ts';
import { specOf } from '../support/scenario.js';
import { forEachEngine, withDatabase } from '../support/servers.js';

describe('the data checks of one table', () => {
  forEachEngine((engine) => {
    it('share one scan', () =>
      withDatabase(engine, async (connection) => {
        const table = (rest, checks = '') => {
          const columns = ['a', 'b', 'c'].map((name) => `{ name: ${name}, type: int${rest} }`);
          return specOf(`tables: [{ name: scanned, columns: [${columns}], checks: [${checks}] }]`);
        };
        await apply(connection, await table(''));
        await connection.run('INSERT INTO scanned VALUES (1, 2, 3)');
        const sent = [];
        const query = connection.query.bind(connection);
        connection.query = (sql, options) => (sent.push(sql), query(sql, options));

        const hasChecks = connection.server.provider !== 'mysql' || connection.server.version[0] >= 8;
        const { steps } = await plan(connection, await table(', notNull: true', hasChecks ? 'a < b' : ''), {
          checkData: true,
        });
        assert.equal(steps.flatMap(({ checks }) => checks).length, hasChecks ? 4 : 3);
        assert.equal(sent.filter((sql) => /\bscanned\b/.test(sql)).length, 1);
      }));
  });
});
