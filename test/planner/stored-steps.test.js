import assert from 'node:assert/strict';
import { writeOperationsXml, writeOperationsYaml } from '../../src/spec/operations/write.ts';
import { restoreSteps, storeSteps } from '../../src/planner/stored-steps.ts';
import { runSql } from '../../src/core/schema/operations/statements.ts';
import { fromXml, fromYaml, listOf } from '../spec/operations/helpers.js';

const check = {
  code: 'null-values',
  refusal: 't.a cannot become NOT NULL',
  finding: ['hold NULL', 'holds NULL'],
  remedy: 'Fix the rows.',
  from: 't',
  where: 'a IS NULL',
  keys: [{ label: 'id', sql: '"Id"' }],
  at: 'step',
  before: ['SET x = 1'],
  repeats: true,
  locks: [
    { table: { schema: 'My Shop', name: 'T' }, mode: 'rows', where: 'id = 1' },
    { table: { name: 'u' }, mode: 'read', alias: 'other' },
  ],
};
const hazard = { kind: 'data-loss', object: 't.b', reason: 'drops it', rows: 12 };
const steps = [
  { operations: [runSql('one'), runSql('two')], hazards: [hazard], checks: [check], transaction: 'own' },
  { operations: [], hazards: [], checks: [], transaction: 'shared' },
];
const comparable = (step) => ({
  ...step,
  operations: step.operations.map((operation) => operation.text('/SQL_P/SQL')),
});

describe('stored steps', () => {
  for (const [write, read] of [
    [writeOperationsXml, fromXml],
    [writeOperationsYaml, fromYaml],
  ]) {
    it(`come back whole from ${write.name}, apart from operations added around them`, () => {
      const [first, ...rest] = restoreSteps(
        read(write([runSql('first'), ...storeSteps(steps), runSql('last')])).operations,
      );
      assert.deepEqual([first.stored, rest.pop().stored], [false, false]);
      assert.deepEqual(
        rest.map(comparable),
        steps.map((step) => comparable({ ...step, stored: true, ...(step.checks.length > 0 && { guarded: true }) })),
      );
    });
  }

  it('refuse a hazard that no gate knows', () => {
    const { operations } = fromYaml(listOf('type: STEP, HAZARDS_A: [{ KIND: dataloss }]'));
    assert.throws(() => restoreSteps(operations), { code: 'unknown-hazard' });
  });
});
