import assert from 'node:assert/strict';
import { apply, inspect, plan } from '../../../src/index.ts';
import { assertSettled, catalogOf, inspectedSpec, specOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';

const typed = `
  extensions: [citext, btree_gist]
  enums: [{ name: Mood, values: [ok, "not ok"] }]
  domains: [{ name: pct, type: "DECIMAL(5, 2)", default: 0, checks: [{ sql: value between 0 and 100 }] }]
  types: [{ name: span, range: "SUBTYPE = float8, SUBTYPE_DIFF = float8mi" }]
  collations: [{ name: plain, sql: "create collation if not exists public.plain (lc_collate = 'C', lc_ctype = 'C')" }]
  tables:
    - name: job
      columns:
        - { name: id, type: BIGSERIAL, primaryKey: true }
        - { name: state, type: character varying (9), default: new, check: "state in ('new', 'done')" }
        - { name: mood, type: public."Mood", default: not ok }
        - { name: mail, type: CITEXT, default: { sql: "null" }, unique: true }
        - { name: done, type: bool, default: "no", postgres: { storage: plain } }
        - { name: due, type: timestamp(3) with time zone, default: { sql: "now() at time zone 'utc' + '1d'" } }
        - { name: since, type: date, default: 2020-1-2 }
        - { name: tags, type: "int[3][3]", default: "{1, 2}" }
        - { name: share, type: pct, default: -0.5e1 }
        - { name: ratio, type: double, generated: { sql: "id / 2 -- half" } }
        - { name: boss, type: int8, references: { table: job } }
      checks: [{ sql: job.id != boss }, { sql: "state not in ('a', 'b') or done" }]
      exclusions: [{ sql: "using GIST (boss with =) where (state in ('x', 'y'))" }]
      indexes:
        - { name: open_jobs, columns: [{ sql: state }, { name: id, opclass: int8_ops, order: asc }], where: "state in ('new', 'old')" }
    - { name: day, columns: [{ name: at, type: timestamp }], postgres: { partitionBy: "range(at)" } }
    - { name: day_1, postgres: { partitionOf: public.day, partitionBound: "from (minvalue) to ('2020-01-01')" } }
  views:
    - { name: busy, columns: [no], sql: "select j.id, count(*) from job j where state in ('a', 'b') group by 1;" }
    - { name: kept, materialized: true, sql: table busy, indexes: [{ name: kept_no, columns: [{ sql: no+1 }] }] }
  functions:
    - { name: touch, sql: "create or replace function touch() returns trigger as 'begin return new; end' language plpgsql volatile;" }
    - { name: plus, sql: "create function plus(a int4, b job.id%type = 2, out c int) as $$select 1$$ language sql immutable" }
    - { name: noted, sql: "create function noted() returns event_trigger as 'begin end' language plpgsql" }
    - { name: rank_of, sql: "create function rank_of(\\"Mood\\") returns int as 'select 1' language sql" }
  aggregates: [{ name: total, sql: "create aggregate total(int4) (stype = int4, sfunc = int4pl, initcond = '0')" }]
  operators: [{ name: "<+>", sql: "create operator <+> (leftarg = int4, rightarg = int4, procedure = int4pl)" }]
  casts: [{ name: mood to int, sql: "create cast (\\"Mood\\" as int4) with function rank_of" }]
  triggers:
    - { name: touch, sql: "create trigger touch before update of state on job for each row when (new.state in ('a', 'b')) execute procedure touch()" }
    - { name: via, sql: "create trigger via instead of insert on busy for each row execute procedure touch()" }
  eventTriggers: [{ name: noted, sql: "create event trigger noted on sql_drop when tag in ('drop table') execute procedure noted()" }]
  rules: [{ name: log, sql: "create rule log as on delete to job where old.id > 1 do also insert into day values (now())" }]
  statistics: [{ name: both, sql: "create statistics \\"both\\" on state, id from job" }]
  publications: [{ name: feed, sql: "create publication feed for table job with (publish = 'update, insert')" }]
  policies: [{ name: mine, table: job, using: "exists (select from job j where j.id = job.boss and state in ('a', 'b'))" }]`;

function counting(connection) {
  const sent = [];
  const { native } = connection;
  const query = native.query.bind(native);
  native.query = (request) => (sent.push(request.text), query(request));
  return sent;
}

describe('the PostgreSQL judge', () => {
  describeEngine('postgres', (engine) => {
    it('settles a spec typed by hand, leaves nothing behind, and sends no probe for an inspected one', () =>
      withDatabase(engine, async (connection) => {
        const spec = await specOf(typed);
        await apply(connection, spec);
        const before = await catalogOf(engine, connection);
        await assertSettled(connection, spec);
        assert.deepEqual(await catalogOf(engine, connection), before);
        const inspected = await inspectedSpec(connection);
        const sent = counting(connection);
        await assertSettled(connection, inspected);
        assert.equal(sent.length, 1);
      }));

    it('plans while others write, and takes no lock that they would wait for', () =>
      withDatabase(engine, async (connection) => {
        const spec = await specOf(typed);
        await apply(connection, spec);
        const writer = await connection.openAnother();
        try {
          await writer.run('BEGIN; LOCK job, day IN ROW EXCLUSIVE MODE');
          await assertSettled(connection, spec);
        } finally {
          await writer.close();
        }
      }));

    it('marks a difference as unconfirmed where it may not probe', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(
          `CREATE TABLE t (n numeric DEFAULT 1, CONSTRAINT c CHECK (n BETWEEN 1 AND 2)); SET default_transaction_read_only = on`,
        );
        const spec = await specOf(
          `tables: [{ name: t, columns: [{ name: n, type: decimal, default: 1 }], checks: [{ name: c, sql: n between 1 and 3 }] }]`,
        );
        const [{ parts }] = (await plan(connection, spec)).changes;
        assert.deepEqual(
          parts.map(({ name, unconfirmed }) => [name, unconfirmed]),
          [['t.c', true]],
        );
      }));

    it('tells the changed texts among many that are asked together, though one of them fails', () =>
      withDatabase(engine, async (connection) => {
        const tables = (checks) =>
          Array.from({ length: 45 }, (_, n) => {
            const sql = checks[n] ?? `c between 0 and ${n}`;
            return `{ name: t${n}, columns: [{ name: c, type: int }], checks: [{ name: sane, sql: "${sql}" }] }`;
          });
        await apply(connection, await specOf(`tables: [${tables({})}]`));
        const { changes } = await plan(
          connection,
          await specOf(`
            tables: [${tables({ 3: 'c between 0 and 4', 7: 'c between 0 and 8', 9: 'f(c)' })}]
            functions: [{ name: f, sql: "create function f(int) returns bool language sql as 'select true'" }]`),
        );
        assert.deepEqual(changes.map(({ name }) => name).sort(), ['f(integer)', 't3', 't7', 't9']);
      }));

    it('takes the first schema of the search path as the default one', () =>
      withDatabase(engine, async (connection) => {
        await connection.run('CREATE SCHEMA app; CREATE EXTENSION citext; SET search_path = app, public');
        const spec = await specOf(`
          extensions: [citext]
          tables: [{ name: t, columns: [{ name: id, type: serial }, { name: mail, type: citext, check: "mail <> ''" }] }]
          functions: [{ name: f, sql: "create function f(citext) returns int language sql as 'select 1'" }]`);
        await apply(connection, spec);
        await assertSettled(connection, spec);
        assert.doesNotMatch((await inspect(connection)).text, /app/);
        assert.deepEqual(await connection.query('SELECT * FROM app.t'), []);
      }));

    for (const [type, value, fix] of [
      ['timestamp', 'CURRENT_TIMESTAMP', /sql: "?CURRENT_TIMESTAMP/],
      ['uuid', 'gen_random_uuid()', /sql: "?gen_random_uuid/],
    ]) {
      it(`shows the fix for ${value} written as a literal`, () =>
        withDatabase(engine, (connection) =>
          assert.rejects(
            async () =>
              plan(
                connection,
                await specOf(`tables: [{ name: t, columns: [{ name: c, type: ${type}, default: "${value}" }] }]`),
              ),
            (error) => fix.test(`${error.message} ${error.hint}`),
          ),
        ));
    }
  });
});
