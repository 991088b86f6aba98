import assert from 'node:assert/strict';
import fc from 'fast-check';
import { plainRule, stepsBetween } from './toy-engine.js';

const carried = { ...plainRule, create: () => [], drop: () => [] };
const loss = { hazards: [{ kind: 'data-loss', object: 'a', reason: 'drops it' }] };

const cases = [
  {
    name: 'creates what is needed first',
    desired: [{ id: 'a', dependsOn: ['b'] }, { id: 'b' }],
    steps: ['create b', 'create a'],
  },
  {
    name: 'drops what is needed last',
    live: [{ id: 'b' }, { id: 'a', dependsOn: ['b'] }],
    steps: ['drop a', 'drop b'],
  },
  {
    name: 'follows a dependency that the spec declares by name',
    desired: [
      { id: 'a', declared: ['f'] },
      { id: 'b', identity: { kind: 'function', name: 'f', arguments: 'integer' } },
    ],
    steps: ['create b', 'create a'],
  },
  {
    name: 'puts data loss after all else',
    live: [{ id: 'a', drop: loss }],
    desired: [{ id: 'b' }],
    steps: ['create b', 'drop a'],
  },
  {
    name: 'frees a name before it is taken, even by losing data',
    live: [{ id: 'a', occupies: ['name'], drop: loss }],
    desired: [{ id: 'b', occupies: ['name'] }],
    steps: ['drop a', 'create b'],
  },
  {
    name: 'moves an object to its new footing before the old one goes',
    live: [{ id: 'old' }, { id: 'a', kind: 'movable', dependsOn: ['old'] }],
    desired: [{ id: 'a', kind: 'movable', dependsOn: ['new'] }, { id: 'new' }],
    rules: { movable: { ...plainRule, replaces: () => false } },
    steps: ['create new', 'alter a', 'drop old'],
  },
  {
    name: 'lets a mention give way in a cycle',
    desired: [
      { id: 'a', dependsOn: ['b'] },
      { id: 'b', mentions: ['a'] },
    ],
    steps: ['create b', 'create a'],
  },
  {
    name: 'keeps a group together, after all that any of it needs',
    desired: [
      { id: 'a', group: 'A' },
      { id: 'a.key', group: 'A', parent: 'a', dependsOn: ['b'] },
      { id: 'b', group: 'B' },
    ],
    steps: ['create b', 'create a + create a.key'],
  },
  {
    name: 'splits one group, and no bystander, when two need each other',
    desired: ['c', 'a', 'b'].flatMap((id) => [
      { id, group: id },
      { id: `${id}.key`, group: id, parent: id, dependsOn: [id === 'a' ? 'b' : 'a'] },
    ]),
    steps: ['create a', 'create b + create b.key', 'create a.key', 'create c + create c.key'],
  },
  {
    name: 'makes a parent wait for what its part needs, if the part has no step',
    desired: [{ id: 'a' }, { id: 'a.x', kind: 'carried', parent: 'a', dependsOn: ['type'] }, { id: 'type' }],
    rules: { carried },
    steps: ['create type', 'create a'],
  },
  {
    name: 'keeps what a part needs until its parent is dropped, if the part has no step',
    live: [{ id: 'type' }, { id: 'a', drop: loss }, { id: 'a.x', kind: 'carried', parent: 'a', dependsOn: ['type'] }],
    rules: { carried },
    steps: ['drop a', 'drop type'],
  },
];

describe('the order of steps', () => {
  for (const { name, live = [], desired = [], rules, steps } of cases) {
    it(name, async () => assert.deepEqual(await stepsBetween(live, desired, { rules }), steps));
  }

  it('names the objects of a cycle that nothing can break', async () => {
    const desired = [
      { id: 'a', dependsOn: ['b'] },
      { id: 'b', dependsOn: ['a'] },
    ];
    await assert.rejects(stepsBetween([], desired), { code: 'dependency-cycle', message: /thing a -> create thing b/ });
  });

  it('sorts a chain too long for the call stack', async () => {
    const desired = Array.from({ length: 20_000 }, (_, index) => ({ id: `n${index}`, dependsOn: [`n${index + 1}`] }));
    assert.deepEqual(await stepsBetween([], desired), desired.map(({ id }) => `create ${id}`).reverse());
  });

  it('gives each step once, after what it needs, whatever the groups and mentions', () => {
    const node = fc.record({
      needs: fc.array(fc.nat(), { maxLength: 3 }),
      mention: fc.nat(),
      group: fc.option(fc.nat(4)),
    });
    const property = fc.asyncProperty(fc.array(node, { maxLength: 25 }), async (nodes) => {
      const desired = nodes.map(({ needs, mention, group }, index) => ({
        id: `n${index}`,
        dependsOn: needs.map((offset) => `n${index + 1 + (offset % nodes.length)}`),
        mentions: [`n${mention % nodes.length}`],
        group: group === null ? undefined : `g${group}`,
      }));
      const order = (await stepsBetween([], desired)).flatMap((text) => text.match(/n\d+/g));
      assert.deepEqual(order.toSorted(), desired.map(({ id }) => id).sort());
      for (const { id, dependsOn } of desired) {
        for (const other of dependsOn) assert.ok(order.indexOf(other) < order.indexOf(id));
      }
    });
    return fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
