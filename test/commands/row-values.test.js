import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { apply, connect, load, plan } from '../../src/index.ts';
import { splitStatements } from '../../src/core/sql/split.ts';
import { showsValues } from '../../src/report/output.ts';
import { exited, fileWith, folderWith } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';
import { forEachEngine } from '../support/servers.js';

const isPrivate = /private|4242/;
const assertHidden = ({ stdout, stderr }) => assert.doesNotMatch(stdout + stderr, isPrivate);
const specWith = (tables) => fileWith('spec.yaml', `{ version: 1, tables: [${tables}] }`);
const people = (mail, more = '') =>
  `{ name: people, columns: [{ name: id, type: int, primaryKey: true }, { ${mail} }], ${more} }`;
const states = `{ name: states, rows: { complete: true, values: [{ code: new, label: New }, { code: old, label: Old }] },
  columns: [{ name: code, type: varchar(20), primaryKey: true }, { name: label, type: varchar(20) }] }`;

describe('row values', () => {
  forEachEngine((engine) => {
    const db = freshDatabase(engine);
    beforeEach(() =>
      db.sql(`CREATE TABLE people (id int NOT NULL PRIMARY KEY, mail varchar(30));
        INSERT INTO people VALUES (42421, 'private@a'), (42422, 'private@a'), (42423, NULL)`),
    );

    /** The rows that a script gives in a session of its own. */
    async function pasted(script) {
      const connection = await connect(db.url);
      const rows = [];
      try {
        for (const { text } of splitStatements(script, connection.dialect)) {
          if (/^SELECT (?!MAX)/.test(text)) rows.push(...(await connection.query(text)).map(Object.values));
          else await connection.run(text);
        }
        return rows;
      } finally {
        await connection.close();
      }
    }

    for (const [title, table, expected] of [
      ['NOT NULL', people('name: email, renamedFrom: mail, type: varchar(30), notNull: true'), [[42423]]],
      ['a unique key', people('name: mail, type: varchar(30), unique: true'), [['private@a']]],
      ['a check', people('name: mail, type: varchar(30)', 'checks: [{ name: c, sql: id % 2 = 1 }]'), [[42422]]],
      ...(engine === 'sqlite' ? [] : [['a new type', people('name: mail, type: int'), [[42421], [42422]]]]),
    ]) {
      it(`give way to a count and a query in the refusal of ${title}`, async () => {
        const refused = exited(3, await db.trueup('apply', specWith(table), '--yes'));
        assertHidden(refused);
        assert.match(refused.stderr, new RegExp(`because ${expected.length} (row|value)`));
        assert.deepEqual(await pasted(/or run:\n([^]*;)\n/.exec(refused.stderr)[1]), expected);
        assert.match((await db.trueup('apply', specWith(table), '--yes', '--show-values')).stderr, isPrivate);
      });
    }

    it('are in no form of a checked plan, unless asked for', async () => {
      const argv = ['plan', specWith(people('name: mail, type: varchar(30), unique: true')), '--check-data'];
      for (const flags of [[], ['--url', db.url]]) {
        for (const format of ['text', 'markdown', 'json']) {
          const result = exited(3, await db.trueup(...argv, ...flags, '--format', format));
          assertHidden(result);
          assert.match(result.stdout, /SELECT .*trueup_count > 1/);
        }
        assert.match((await db.trueup(...argv, ...flags, '--format', 'json', '--show-values')).stdout, isPrivate);
      }
    });

    it("are typed data of the library's refusal, with showValues", async () => {
      const spec = await load(specWith(people('name: mail, type: varchar(30), notNull: true')));
      const hidden = await apply(db.connection, spec).catch((error) => error);
      assert.doesNotMatch(inspect(hidden, { depth: 9, showHidden: true }), isPrivate);
      assert.deepEqual(await pasted(hidden.findings[0].query), [[42423]]);
      const { findings } = await apply(db.connection, spec, { showValues: true }).catch((error) => error);
      assert.deepEqual([findings[0].count, findings[0].samples], [1, [[42423]]]);
    });

    const failing = {
      postgres: [
        'CREATE UNIQUE INDEX by_mail ON people (mail)',
        'ALTER TABLE people ALTER mail TYPE int USING mail::int',
        'INSERT INTO people SELECT NULL, mail FROM people',
        'SELECT make_date(2020, id, 1) FROM people',
        `SELECT (mail || ' b')::tsquery FROM people`,
        `DO $$ BEGIN RAISE 'who is %?', (SELECT max(mail) FROM people) USING ERRCODE = '23000'; END $$`,
      ],
      mysql: [
        'CREATE UNIQUE INDEX by_mail ON people (mail)',
        'INSERT INTO people SELECT mail, NULL FROM people',
        'INSERT INTO people SELECT CAST(mail AS signed), NULL FROM people',
        'ALTER TABLE people PARTITION BY LIST (id) (PARTITION p VALUES IN (1))',
        `SET @mail = (SELECT max(mail) FROM people); SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = @mail`,
      ],
      sqlite: [
        `SELECT json_extract('{}', mail) FROM people`,
        `CREATE TEMP TRIGGER t BEFORE INSERT ON people BEGIN SELECT RAISE(ABORT, 'no ' || new.mail); END;
          INSERT INTO people SELECT NULL, mail FROM people`,
      ],
    };
    for (const sql of failing[engine]) {
      it(`are left out of the server's error for ${sql.split('\n')[0]}`, async () => {
        assertHidden(exited(1, await db.trueup('sql', sql)));
        assert.match(exited(1, await db.trueup('sql', sql, '--show-values')).stderr, isPrivate);
        const run = await db.trueup('run', fileWith('a.sql', `${sql};`), '--yes');
        assert.notEqual(run.code, 0);
        assertHidden(run);
      });
    }

    it('are still printed by sql', async () =>
      assert.match(exited(0, await db.trueup('sql', 'SELECT mail FROM people')).stdout, /private@a/));

    if (engine === 'mysql') {
      it("are left out of the server's warnings", async () => {
        const warned = await db.trueup('sql', 'INSERT IGNORE INTO people SELECT * FROM people');
        assert.match(warned.stderr, /Duplicate entry \*\*\* for key '.*PRIMARY'/);
        const spec = specWith(people('name: mail, type: int, using: CAST(mail AS signed)'));
        const refused = exited(3, await db.trueup('apply', spec, '--yes'));
        assertHidden(refused);
        assert.match(inspect(await pasted(/or run:\n([^]*;)\n/.exec(refused.stderr)[1])), isPrivate);
      });
    }

    if (engine !== 'sqlite') {
      it("stay in the errors of a program's own calls, and what the user wrote stays in all", async () => {
        await plan(db.connection, await load(specWith('')));
        await assert.rejects(db.connection.run('INSERT INTO people SELECT * FROM people'), isPrivate);
        const file = fileWith('a.sql', `ALTER TABLE people ADD n int DEFAULT 'typo';`);
        assert.match(exited(1, await db.trueup('run', file, '--yes')).stderr, /failed: .*("typo"|'n')/);
      });

      it('are left out of the query that holds a lock', async () => {
        const holder = await connect(db.url);
        const hold = `UPDATE people SET mail = 'private@b' WHERE id = 42421 AND 'db://a:hunter2@h' <> ''`;
        const stop = new AbortController();
        await holder.run(`BEGIN; ${hold}`);
        // MariaDB tells only of a query that is running.
        const sleeping = engine === 'mysql' && holder.run(`${hold} AND SLEEP(30)`, stop).catch(() => {});
        try {
          const argv = [
            'apply',
            specWith(people('name: mail, type: text')),
            '--yes',
            '--lock-retries=0',
            '--lock-timeout=50ms',
          ];
          const blocked = exited(1, await db.trueup(...argv));
          assert.match(blocked.stderr, /Blocked by .*UPDATE people SET mail = \*\*\* WHERE id = \*\*\*/);
          assert.match((await db.trueup(...argv, '--show-values')).stderr, /'private@b' .*a:\*\*\*@h/);
        } finally {
          stop.abort();
          await sleeping;
          await holder.close();
        }
      });
    }

    describe('of a reference table', () => {
      const argv = [specWith(states), '--exclude', 'people', '--exclude', 'uses'];
      const listed = [
        ['new', 'New'],
        ['old', 'Old'],
      ];
      const stored = () => db.rows('SELECT code, label FROM states ORDER BY code');
      beforeEach(() =>
        db.sql(`CREATE TABLE states (code varchar(20) NOT NULL PRIMARY KEY, label varchar(20));
          INSERT INTO states VALUES ('old', 'private label'), ('private-1', 'x'), ('private-2', 'y')`),
      );

      it('are in no form of the plan, unless asked for', async () => {
        for (const format of ['text', 'markdown', 'json', 'sql'])
          assertHidden(exited(0, await db.trueup('plan', ...argv, '--format', format)));
        assert.match((await db.trueup('plan', ...argv)).stdout, /label: \*\*\* -> 'Old'\n *- rows \(2 not listed\)/);
        assert.match((await db.trueup('plan', ...argv, '--show-values')).stdout, /'private label' ->[^]*'private-2'/);
        const { changes, steps } = await plan(db.connection, await load(argv[0]), { exclude: ['people'] });
        assert.doesNotMatch(JSON.stringify([changes, steps.map(({ sql }) => sql)]), isPrivate);
      });

      it('are not needed by its SQL, which deletes no more rows than it says', async () => {
        const { stdout: script } = await db.trueup('plan', ...argv, '--format', 'sql');
        await db.sql(`INSERT INTO states VALUES ('later', 'z'); ${script}`);
        assert.equal((await stored()).length, 5);
        await db.sql(`DELETE FROM states WHERE code IN ('later', 'new'); ${script}`);
        assert.deepEqual(await stored(), listed);
      });

      it('are in a saved plan only as the keys that it deletes by, and not in what applying it prints', async () => {
        const file = join(folderWith(), 'plan.yaml');
        exited(0, await db.trueup('plan', ...argv, '--out', file, '--show-values'));
        const text = readFileSync(file, 'utf8');
        const state = gunzipSync(Buffer.from(/H4sI[\w+/=\s]+?(?=\n\S)/.exec(text)[0], 'base64'));
        assert.doesNotMatch(text.match(/^#.*/gm).join('\n'), isPrivate);
        assert.doesNotMatch(text + state, /private label/);
        assertHidden(exited(0, await db.trueup('apply', '--plan', file, '--yes', '--allow', 'data-loss')));
        assert.deepEqual(await stored(), listed);
      });

      it('are not in the query that finds the rows which refer to them', async () => {
        await db.sql(`CREATE TABLE uses (code varchar(20), FOREIGN KEY (code) REFERENCES states (code));
          INSERT INTO uses VALUES ('old'), ('private-2')`);
        const refused = exited(3, await db.trueup('apply', ...argv, '--yes', '--allow', 'data-loss'));
        assertHidden(refused);
        assert.deepEqual(await pasted(/or run:\n([^]*;)\n/.exec(refused.stderr)[1]), [['private-2']]);
      });
    });
  });

  it('are shown on a terminal, unless the format is for publishing or the terminal is a log', () => {
    const saved = { CI: process.env.CI ?? '', stdout: process.stdout.isTTY, stderr: process.stderr.isTTY };
    const shows = (stdout, stderr, CI, options = {}) => {
      [process.stdout.isTTY, process.stderr.isTTY, process.env.CI] = [stdout, stderr, CI];
      return showsValues(options);
    };
    try {
      assert.ok(shows(true, true, ''));
      assert.ok(shows(false, false, 'true', { showValues: true, format: 'json' }));
      assert.ok(!shows(true, false, '') && !shows(false, true, '') && !shows(true, true, 'true'));
      assert.ok(!shows(true, true, '', { format: 'json' }) && !shows(true, true, '', { format: 'markdown' }));
    } finally {
      shows(saved.stdout, saved.stderr, saved.CI);
    }
  });
});
