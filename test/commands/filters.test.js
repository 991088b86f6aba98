import assert from 'node:assert/strict';
import { exited, fileWith, folderWith, trueup } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';
import { describeEngine, forEachEngine } from '../support/servers.js';

const specOf = (text) => fileWith('spec.yaml', `version: 1\n${text}`);
const users =
  'tables: [{ name: app_users, columns: [{ name: id, type: int, primaryKey: true, notNull: true }, { name: age, type: int }] }]';

describe('filters', () => {
  forEachEngine((engine) => {
    const database = freshDatabase(engine);
    const changes = async (spec, ...flags) => {
      const { stdout } = exited(0, await database.trueup('plan', specOf(spec), '--format', 'json', ...flags));
      return JSON.parse(stdout)
        .changes.flatMap((change) => (change.action === 'alter' ? change.parts : [change]))
        .map(({ action, name }) => `${action} ${name}`);
    };
    beforeEach(() =>
      database.sql(`CREATE TABLE app_users (id int NOT NULL PRIMARY KEY, age int);
        CREATE TABLE queue_jobs (id int); CREATE VIEW queue_size AS SELECT count(*) AS n FROM queue_jobs`),
    );

    it('leave alone what is excluded, or not included', async () => {
      assert.deepEqual(await changes(users, '--exclude', 'queue_*'), []);
      assert.deepEqual(await changes(users, '--include', 'app_*'), []);
      assert.deepEqual(await changes(users, '--exclude', 'table:queue_*'), ['drop queue_size']);
      assert.deepEqual(await changes(users, '--include', '*', '--exclude', 'view:*', '--exclude', '*_job?'), []);
    });

    it('create nothing that they reject', async () => {
      assert.deepEqual(await changes(users.replace('app_users', 'other'), '--include', 'app_*'), ['drop app_users']);
    });

    it('can leave out an index or a column', async () => {
      await database.sql('ALTER TABLE app_users ADD extra int; CREATE INDEX by_age_tmp ON app_users (age)');
      const flags = ['--include', 'app_*', '--exclude', 'index:*_tmp', '--exclude', 'column:app_users.extra'];
      assert.deepEqual(await changes(users, ...flags), []);
    });

    it('refuse to drop what an excluded object stands on', async () => {
      const { stderr } = await database.trueup(
        'apply',
        specOf(users),
        '--yes',
        '--allow',
        'data-loss',
        '--exclude',
        'view:*',
      );
      assert.deepEqual(await database.rows('SELECT n FROM queue_size'), [[0]]);
      assert.match(stderr, /queue_size/);
    });

    const people = users.replace('name: app_users', 'name: people, renamedFrom: app_users');
    const years = users.replace('name: age', 'name: years, renamedFrom: age');
    const view = 'views: [{ name: backlog, renamedFrom: queue_size, sql: SELECT count(*) AS n FROM queue_jobs }]';
    for (const [title, spec, flags, message] of [
      ['out of what is included', people, '--include app_*', /take app_users and leave out people/],
      ['into what is included', people, '--include people', /take people and leave out app_users/],
      ['into what is excluded', people, '--exclude people', /take app_users and leave out people/],
      ['of a view', `${users}\n${view}`, '--exclude backlog --exclude queue_jobs', /view queue_size cannot become/],
      ['of a column into what is excluded', years, '--exclude column:years', /leave out app_users.years/],
      ['of an excluded column', years, '--exclude column:age', /leave out app_users.age/],
      [
        'that would expose an excluded column',
        people.replace(', { name: age, type: int }', ''),
        '--exclude column:app_users.age',
        /take people.age/,
      ],
      ['from a misspelt table', people.replace('app_users', 'app_usres'), '--include *', /renamedFrom: app_users/],
    ]) {
      it(`refuse a rename ${title}`, async () => {
        await database.sql('INSERT INTO app_users VALUES (1, 30)');
        const argv = ['apply', specOf(spec), '--yes', '--allow', 'data-loss', ...flags.split(' ')];
        assert.match(exited(3, await database.trueup(...argv)).stderr, message);
        assert.deepEqual(await database.rows('SELECT * FROM app_users'), [[1, 30]]);
      });
    }

    it('take a rename with both of its names, or with neither', async () => {
      assert.deepEqual(await changes(people, '--exclude', 'queue_*'), ['rename people']);
      assert.deepEqual(await changes(people, '--include', 'other'), []);
    });

    it('apply to inspect', async () => {
      const { stdout } = exited(0, await database.trueup('inspect', '--exclude', 'queue_*'));
      assert.ok(stdout.includes('app_users') && !stdout.includes('queue'));
    });
  });

  describeEngine('postgres', () => {
    const database = freshDatabase('postgres');

    it('keep to the schemas that are named', async () => {
      await database.sql(`CREATE SCHEMA theirs; CREATE TABLE theirs.a (id serial); CREATE TABLE a (id serial);
        GRANT USAGE ON SCHEMA theirs TO PUBLIC; GRANT SELECT ON theirs.a, theirs.a_id_seq, a, a_id_seq TO PUBLIC`);
      const spec = specOf(
        'schemas: [{ name: ours }]\ntables: [{ schema: ours, name: a, columns: [{ name: id, type: int }] }]\ngrants: []',
      );
      const before = exited(0, await database.trueup('inspect')).stdout;
      exited(0, await database.trueup('apply', spec, '--yes', '--schema', 'ours'));
      assert.equal(exited(0, await database.trueup('inspect', '--exclude', 'schema:ours')).stdout, before);
      exited(0, await database.trueup('plan', spec, '--exit-code', '--include', 'ours.*'));
    });

    it('keep to the schema of the URL, and to those that the spec has', async () => {
      await database.sql(`CREATE SCHEMA a; CREATE SCHEMA b; CREATE SCHEMA c; CREATE EXTENSION citext; CREATE EXTENSION hstore;
        CREATE TABLE a.old (); CREATE TABLE b.theirs (id serial); CREATE TABLE c.old (); CREATE TABLE shared (id int);
        GRANT SELECT ON shared TO PUBLIC; CREATE PUBLICATION feed FOR TABLE shared`);
      const spec = specOf(`extensions: [{ name: citext }]
tables: [{ name: t, columns: [{ name: id, type: int }] }, { schema: c, name: t, columns: [{ name: id, type: int }] }]
grants: [{ on: table, schema: b, name: theirs, to: public, privileges: [select] }]`);
      const run = (...argv) => trueup([...argv, '--url', `${database.url}?schema=a`, '--yes', '--allow', 'data-loss']);
      const inspected = async () => exited(0, await database.trueup('inspect')).stdout;
      const [before, undo] = [await inspected(), `${folderWith()}/undo`];

      assert.match(
        exited(0, await run('apply', spec, '--undo-dir', undo)).stderr,
        /schemas b and public are left alone/,
      );
      const tables = `SELECT schemaname || '.' || tablename, has_table_privilege('public', schemaname || '.' || tablename, 'select')
        FROM pg_tables WHERE schemaname IN ('a', 'b', 'c', 'public') ORDER BY 1`;
      assert.deepEqual(await database.rows(tables), [
        ['a.t', false],
        ['b.theirs', true],
        ['c.t', false],
        ['public.shared', true],
      ]);
      assert.match(await inspected(), /citext.*hstore.*feed/s);
      exited(0, await run('undo', undo));
      assert.equal(await inspected(), before);
    });

    it("leave an excluded table's triggers, policies, sequences and grants alone", async () => {
      await database.sql(`CREATE TABLE jobs (job_id serial); CREATE POLICY own ON jobs USING (true);
        CREATE TRIGGER quiet BEFORE UPDATE ON jobs FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
        GRANT SELECT ON jobs, jobs_job_id_seq TO PUBLIC`);
      exited(0, await database.trueup('plan', specOf('grants: []'), '--exit-code', '--exclude', 'table:jobs'));
    });
  });
});
