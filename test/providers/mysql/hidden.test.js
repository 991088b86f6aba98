import assert from 'node:assert/strict';
import { exited, fileWith, trueup } from '../../support/cli.js';
import { freshDatabase } from '../../support/fresh-database.js';
import { describeEngine } from '../../support/servers.js';

const columns = (more) =>
  `version: 1\ntables: [{ name: t, columns: [{ name: id, type: int, primaryKey: true }, ${more}] }]`;
const changing = 'SELECT, INSERT, UPDATE, DELETE, CREATE, DROP, ALTER, LOCK TABLES, CREATE TEMPORARY TABLES';

describeEngine('mysql', () => {
  describe('what the server hides from an account', () => {
    const database = freshDatabase('mysql');
    beforeEach(() =>
      database.sql(`CREATE TABLE t (id int PRIMARY KEY, n int, edits int); INSERT INTO t VALUES (1, 2, 0);
        CREATE TRIGGER counting BEFORE UPDATE ON t FOR EACH ROW SET NEW.edits = NEW.edits + 1`),
    );

    /** Runs a command as a new account. */
    async function runWith(privileges, on, ...argv) {
      const { name, url } = database;
      await database.sql(
        `CREATE USER IF NOT EXISTS ${name}@localhost; GRANT ${privileges} ON ${on} TO ${name}@localhost`,
      );
      return trueup([...argv, '--url', url.replace('root@', `${name}@`)]);
    }

    for (const [title, privileges, on, sql, message] of [
      ['triggers', 'SELECT, EVENT, EXECUTE', '*', '', /read triggers\./],
      ['events', 'SELECT, TRIGGER, EXECUTE', '*', '', /read events\./],
      ['routines', 'SELECT, TRIGGER, EVENT', '*', '', /read functions and procedures\./],
      ['other tables', 'ALL', 't', '', /read tables, views/],
      ['a view', 'SELECT, TRIGGER, EVENT, EXECUTE', '*', 'CREATE VIEW v AS SELECT 1', /read the view v\./],
      ["another's procedure", 'ALL', '*', 'CREATE PROCEDURE p() DO 0', /read the procedure p\./],
    ]) {
      it(`is not written as a spec without ${title}`, async () => {
        if (sql) await database.sql(sql);
        assert.match(exited(3, await runWith(privileges, on, 'inspect')).stderr, message);
      });
    }

    it('does not stop an account that sees all, by a pattern of databases', async () => {
      assert.match(exited(0, await runWith('ALL', '`test\\_%`.*', 'inspect')).stdout, /counting/);
    });

    it('does not stop a spec that leaves it out', async () => {
      assert.match(exited(0, await runWith('ALL', 't', 'inspect', '--include', 't')).stdout, /counting/);
    });

    const edits = '{ name: edits, type: int }';
    for (const [harm, spec] of [
      ['fire', columns(`{ name: n, type: bigint, using: { from: int, sql: n * 100 } }, ${edits}`)],
      ['fire', columns(`{ name: n, type: int }, ${edits}, { name: twice, type: int, backfill: n * 2 }`)],
      ['break', columns('{ name: n, type: int }')],
      ['break', columns('{ name: n, type: int }, { name: changes, type: int, renamedFrom: edits }')],
      ['drop', 'version: 1'],
    ]) {
      it(`stops a change that could ${harm} a trigger`, async () => {
        const argv = ['apply', fileWith('spec.yaml', spec), '--yes', '--allow', 'data-loss'];
        assert.match(exited(3, await runWith(changing, '*', ...argv)).stderr, new RegExp(`could ${harm} its trigger`));
        assert.deepEqual(await database.rows('SELECT * FROM t'), [[1, 2, 0]]);
      });
    }

    it('only warns in a plan, and stops the same account from applying it once it is saved', async () => {
      const [spec, saved] = [fileWith('spec.yaml', columns('{ name: n, type: int }')), fileWith('plan.yaml', '')];
      const { stdout, stderr } = exited(0, await runWith(changing, '*', 'plan', spec, '--out', saved));
      assert.match(stdout + stderr, /could break its trigger/);
      const applying = await runWith(changing, '*', 'apply', '--plan', saved, '--yes', '--allow', 'data-loss');
      assert.match(exited(3, applying).stderr, /could break its trigger/);
      assert.deepEqual(await database.rows('SELECT * FROM t'), [[1, 2, 0]]);
    });

    it('lets a column be added', async () => {
      const spec = fileWith('spec.yaml', columns(`{ name: n, type: int }, ${edits}, { name: more, type: int }`));
      exited(0, await runWith(changing, '*', 'apply', spec, '--yes'));
    });
  });
});
