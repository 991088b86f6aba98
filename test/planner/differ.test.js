import assert from 'node:assert/strict';
import { plainRule, planNodes, stepsBetween } from './toy-engine.js';

const fixed = { create: plainRule.create, drop: plainRule.drop };

describe('the differ', () => {
  it('compares SQL by token, and takes false for absent', async () => {
    const live = [{ id: 'a', facts: { sql: { sql: 'SELECT  1 -- one' }, flag: false } }];
    assert.deepEqual(await stepsBetween(live, [{ id: 'a', facts: { sql: { sql: 'select 1' } } }]), []);
  });

  it('sees a fact that only the live side has', async () => {
    const { changes } = await planNodes([{ id: 'a', facts: { comment: 'old' } }], [{ id: 'a' }]);
    assert.deepEqual(changes[0].attributes, [{ name: 'comment', from: 'old', to: undefined }]);
  });

  it('recreates all that stands on a replaced object, and says why', async () => {
    const nodes = (value) => [
      { id: 'a', kind: 'fixed', facts: { value } },
      { id: 'b', dependsOn: ['a'] },
      { id: 'b.x', parent: 'b' },
      { id: 'bystander' },
    ];
    const { steps, changes } = await planNodes(nodes('1'), nodes('2'), { rules: { fixed } });
    const expected = ['drop b.x', 'drop b', 'drop a', 'create a', 'create b', 'create b.x'];
    assert.deepEqual(
      steps.flatMap((step) => step.sql),
      expected,
    );
    assert.deepEqual(
      changes.map(({ name, causes }) => [name, causes]),
      [
        ['a', []],
        ['b', ['a']],
      ],
    );
  });

  it('recreates only the dependants that an alteration disturbs', async () => {
    const nodes = (type) => [
      { id: 'a', kind: 'column', facts: { type } },
      { id: 'view', dependsOn: ['a'] },
      { id: 'index', dependsOn: ['a'] },
    ];
    const rules = { column: { ...plainRule, disturbs: () => ['view'] } };
    assert.deepEqual(await stepsBetween(nodes('int'), nodes('text'), { rules }), [
      'drop view',
      'alter a',
      'create view',
    ]);
  });

  it('counts a guarded drop as data loss only when the spec has none of the kind', async () => {
    const rules = { view: { ...plainRule, guarded: true } };
    const live = [
      { id: 'a', kind: 'view' },
      { id: 'b', kind: 'view' },
    ];
    const lost = async (desired) => (await planNodes(live, desired, { rules })).hazards.map(({ object }) => object);
    assert.deepEqual(await lost([]), ['a', 'b']);
    assert.deepEqual(await lost(live.slice(1)), []);
  });

  it('will not replace what an unmanaged object stands on', async () => {
    const nodes = (value) => [{ id: 'a', kind: 'fixed', facts: { value } }];
    const unmanaged = [{ kind: 'label', label: 'secret', dependsOn: ['a'] }];
    const { obstacles, warnings } = await planNodes(nodes('1'), nodes('2'), { rules: { fixed }, unmanaged });
    assert.deepEqual(
      obstacles.map(({ code }) => code),
      ['unmanaged-dependant'],
    );
    assert.match(warnings[0], /label secret is not managed/);
  });

  it('hints at a rename, and does not guess one', async () => {
    const nodes = (name) => [{ id: 't' }, { id: `t.${name}`, noun: 'column', parent: 't', facts: { type: 'int' } }];
    const { hints, steps } = await planNodes(nodes('ref'), nodes('code'));
    assert.match(hints[0], /t\.ref is dropped, and t\.code is added.*renamedFrom: ref/);
    assert.equal(steps.length, 2);
  });
});
