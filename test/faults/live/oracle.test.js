import assert from 'node:assert/strict';
import { diceFor } from './dice.js';
import { meansTheSame } from './meaning.js';
import { Oracle } from './oracle.js';
import { readShape } from './reader.js';
import { scenarioFor } from './scenario.js';
import { weaknessesOf } from './series.js';
import { startServer } from './servers.js';
import { Writer } from './writer.js';

describe('the trial with a writer', () => {
  const values = [
    [true, 'number 19.50', 'double 19.5'],
    [true, 'text 2024-01-15 10:30:00', 'instant 2024-01-15 09:30:00+00'],
    [true, 'instant 0000-00-00 00:00:00', 'local 0000-00-00'],
    [true, 'json {"b": 1,  "a": 1.50}', 'json {"a": 1.5, "b": 1}'],
    [false, 'number 1.005', 'number 1.01'],
    [false, 'number 9007199254740993', 'double 9007199254740992'],
    [false, 'double 0.30000000000000004', 'text 0.3'],
    [false, 'text 007', 'number 7'],
    [false, 'text a ', 'text a'],
    [false, 'text 01/02/2024', 'local 2024-01-02'],
    [false, 'local 2024-10-27 02:30:00', 'instant 2024-10-27 00:30:00+00'],
    [false, 'local 2024-01-15 10:30:00', 'local 2024-01-15'],
    [false, 'json {"a": 1, "a": 2}', 'json {"a": 2}'],
  ];
  for (const [isSame, ...pair] of values) {
    it(`takes ${pair.join(' and ')} for ${isSame ? 'the same value' : 'different values'}`, () => {
      const [first, second] = pair.map((one) => /^(?<kind>\w+) (?<text>.*)$/.exec(one).groups);
      assert.equal(meansTheSame(first, second, 'Europe/Berlin'), isSame);
    });
  }

  const damage = [
    ['SELECT 1', []],
    ['DELETE FROM t WHERE id = (SELECT min(id) FROM t)', ['value lost']],
    ['UPDATE t SET c1 = NULL', ['value lost']],
    ["UPDATE t SET c1 = c1 || '!'", ['value changed']],
    ['INSERT INTO t (id) VALUES (5000)', ['value invented']],
    ['ALTER TABLE t DROP COLUMN c1', ['false unchanged', 'value lost']],
  ];
  for (const [sql, kinds] of damage) {
    it(`finds ${kinds.join(' and ') || 'nothing'} after ${sql}`, async () => {
      const sides = (definition) => ({ before: definition, after: definition });
      const column = { key: 'c1', ...sides({ name: 'c1' }), fit: () => 'paid' };
      const table = { key: 't', ...sides({ name: 't', foreignKeys: [] }), columns: [column] };
      const scenario = { tables: [table], rows: 3, settings: { zone: 'UTC', variables: {} } };
      const database = await (await startServer('sqlite')).createDatabase(scenario.settings);
      const session = await database.openSession();
      await session.query('CREATE TABLE t (id integer PRIMARY KEY, c1 text)');
      const oracle = new Oracle(scenario, await readShape(session, scenario));
      await new Writer({ scenario, session, oracle, dice: diceFor(1), log() {} }).fill();
      await session.query(sql);
      const faults = await oracle.judge(session, 'before', { mayDrop: () => false });
      await session.close();
      assert.deepEqual([...new Set(faults.map(({ kind }) => kind))], kinds);
    });
  }

  it('makes the same scenario from the same seed', () => {
    const written = (seed) =>
      JSON.stringify([scenarioFor('mysql', seed).spec('after'), scenarioFor('mysql', seed).settings]);
    assert.equal(written(7), written(7));
    assert.notEqual(written(7), written(8));
  });

  it('does not pass a series in which changes are refused, or the writer is kept out', () => {
    const weaknesses = (counts) => weaknessesOf({ tally: { count: (name) => counts[name] ?? 0 } }).join();
    assert.equal(weaknesses({ runs: 10, 'apply done': 8, late: 30 }), '');
    assert.match(weaknesses({ runs: 10, 'apply refused': 20, late: 30 }), /Fewer than half/);
    assert.match(weaknesses({ runs: 10, 'apply done': 10 }), /Too few writes/);
  });
});
