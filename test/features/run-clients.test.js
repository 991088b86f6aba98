import assert from 'node:assert/strict';
import { runSql } from '../../src/core/schema/operations/statements.ts';
import { writeOperationsXml } from '../../src/spec/operations/write.ts';
import { fileWith, trueup } from '../support/cli.js';
import { runScript } from '../support/scenario.js';
import { forEachEngine, withDatabase } from '../support/servers.js';

const schema = `CREATE TABLE t (id int NOT NULL PRIMARY KEY, a int NOT NULL DEFAULT 1, b int, c int);
  CREATE UNIQUE INDEX t_b ON t (b); CREATE INDEX t_c ON t (c); CREATE VIEW v AS SELECT id FROM t`;

/** A case: the SQL, the object that it is refused for, and the engines that have it, if not all. */
const cases = [
  ['ALTER TABLE t RENAME COLUMN c TO d', 't.c'],
  ['DROP VIEW v', 'v'],
  ['DROP VIEW v; CREATE VIEW v AS SELECT id, a FROM t'],
  ['CREATE TABLE u (a int, b int); ALTER TABLE u RENAME COLUMN a TO c; ALTER TABLE u RENAME TO w'],
  ['ALTER TABLE t ADD d int NOT NULL DEFAULT 0'],
  ['DROP INDEX t_b', 't.t_b', ['postgres', 'sqlite']],
  ['DROP INDEX t_c', undefined, ['postgres', 'sqlite']],
  ['DROP INDEX t_b; CREATE UNIQUE INDEX again ON t (b)', undefined, ['postgres', 'sqlite']],
  ['ALTER TABLE t ADD d int NOT NULL', 't.d', ['postgres', 'mysql']],
  ['ALTER TABLE t ADD d int NOT NULL; ALTER TABLE t ALTER d SET DEFAULT 0', undefined, ['postgres', 'mysql']],
  ['ALTER TABLE t ALTER COLUMN a DROP DEFAULT', 't.a', ['postgres', 'mysql']],
  ['ALTER TABLE t ALTER b SET NOT NULL', 't.b', ['postgres']],
  ['ALTER TABLE t ADD d serial NOT NULL', undefined, ['postgres']],
  ['ALTER TABLE t DROP CONSTRAINT t_pkey', 't.t_pkey', ['postgres']],
  ['ALTER TABLE t MODIFY a bigint NOT NULL', 't.a', ['mysql']],
  ['ALTER TABLE t MODIFY a bigint NOT NULL DEFAULT 1', undefined, ['mysql']],
  ['DROP INDEX t_b ON t', 't.t_b', ['mysql']],
  ['ALTER TABLE t DROP KEY t_b, ADD CONSTRAINT again UNIQUE (b)', undefined, ['mysql']],
  ['GRANT SELECT ON t TO pg_monitor', 'pg_monitor', ['postgres']],
  ['ALTER TABLE t ENABLE ROW LEVEL SECURITY', 't', ['postgres']],
];

describe('what SQL that is run as written does to clients', () => {
  forEachEngine((engine) => {
    for (const [sql, object] of cases.filter(([, , on]) => on?.includes(engine) ?? true)) {
      it(`${object ? 'refuses' : 'passes'} ${sql}`, () =>
        withDatabase(engine, async (live, { url }) => {
          await runScript(live, schema);
          const flags = ['--yes', '--deny', 'breaks-clients', '--deny', 'changes-privileges'];
          const document = writeOperationsXml(sql.split('; ').map((one) => runSql(one, live.server.provider)));
          const { code, stderr } = await trueup(['run', fileWith('run.xml', document), '--url', url, ...flags]);
          assert.equal(code, object ? 3 : 0, stderr);
          if (object) assert.match(stderr, new RegExp(`(breaks-clients|changes-privileges) +${object}:`));
        }));
    }
  });
});
