import assert from 'node:assert/strict';
import { Holder, HolderSet } from '../../../src/core/values/index.ts';
import { fruit, record } from '../data/support.js';

const int = (id, options) => new Holder({ id, type: 'int', ...options });
const positive = (value) => (value > 0 ? undefined : 'must be positive');

describe('Holder', () => {
  it('turns invalid on a bad value, and says why', () => {
    const holder = int('n', { value: 1, notNull: true });
    assert.throws(() => holder.setValue('x'), { code: 'invalid-value' });
    assert.deepEqual([holder.valid, holder.value], [false, undefined]);
    assert.throws(() => holder.setText('NULL'), { code: 'null-not-allowed' });
    holder.setText('7');
    assert.deepEqual([holder.valid, holder.value, holder.text], [true, 7, '7']);
    holder.invalidate('stale');
    assert.equal(holder.error.message, 'stale');
  });

  it('refuses an unknown type, and lets only `any` change', () => {
    assert.throws(() => new Holder({ id: 'n', type: 'integer' }), { code: 'unknown-type' });
    assert.throws(() => int('n').setType('string'), { code: 'type-mismatch' });
  });

  it('announces real changes only, and once for a freeze', () => {
    const holder = int('n', { value: 1 });
    const log = record(holder, ['changed']);
    holder.setValue(1);
    holder.freeze();
    holder.setValue(2);
    holder.setValue(3);
    assert.deepEqual(log, []);
    holder.thaw();
    assert.deepEqual(log, ['changed']);
  });

  it('keeps its value after a veto', () => {
    const holder = int('n', { value: 1 });
    holder.addValidator(positive);
    assert.throws(() => holder.setValue(-1), { code: 'vetoed', message: 'must be positive' });
    assert.equal(holder.value, 1);
    holder.validateChanges = false;
    holder.setValue(-1);
    assert.equal(holder.value, -1);
  });

  it('has no value, yet is valid, on a default of another type', () => {
    const holder = int('n', { value: 1, default: 'next_id()' });
    assert.equal(holder.useDefault(), true);
    assert.deepEqual([holder.isDefault, holder.valid, holder.value], [true, true, undefined]);
    holder.default = 5;
    assert.equal(holder.value, 5);
    assert.equal(int('m').useDefault(), false);
  });

  it('announces attributes, labels and disposal', () => {
    const holder = int('n');
    const log = record(holder, ['attributeChanged', 'infoChanged', 'disposing', 'disposed']);
    holder.setAttribute('unit', 'kg');
    holder.setAttribute('unit', 'kg');
    holder.setInfo({ owner: 'form' });
    holder.dispose();
    assert.deepEqual(log, ['attributeChanged unit kg', 'infoChanged owner', 'disposing', 'disposed']);
  });

  describe('binding', () => {
    it('goes one way, until it is undone', () => {
      const [leader, follower] = [int('a', { value: 1 }), int('b')];
      follower.bind(leader);
      assert.equal(follower.value, 1);
      follower.setValue(5);
      assert.equal(leader.value, 1);
      leader.setValue(2);
      follower.unbind();
      leader.setValue(3);
      assert.equal(follower.value, 2);
    });

    it('goes both ways, and either side may veto', () => {
      const [a, b] = [int('a', { value: 1 }), int('b')];
      b.bind(a, { twoWay: true });
      a.addValidator(positive);
      b.setValue(4);
      assert.throws(() => b.setValue(-4), { code: 'vetoed' });
      assert.deepEqual([a.value, b.value], [4, 4]);
    });

    it('makes a follower invalid rather than stale', () => {
      const [leader, follower] = [int('a', { value: 1 }), int('b', { notNull: true })];
      follower.bind(leader);
      leader.setValue(null);
      assert.equal(follower.error.code, 'null-not-allowed');
    });

    it('shares a type that comes later, and ends in a cycle', () => {
      const [a, b] = [new Holder({ id: 'a' }), new Holder({ id: 'b' })];
      b.bind(a);
      a.bind(b);
      a.setType('int');
      b.setValue(9);
      assert.deepEqual([b.type, a.value], ['int', 9]);
      assert.throws(() => new Holder({ id: 's', type: 'string' }).bind(a), { code: 'type-mismatch' });
    });
  });
});

describe('HolderSet', () => {
  it('finds by id or position, and suggests a near id', () => {
    const set = HolderSet.from({ limit: 5, label: 'x' });
    assert.deepEqual([set.get(1).id, set.getValue('limit'), set.find('no')], ['label', 5, undefined]);
    assert.throws(() => set.get('limt'), { code: 'unknown-holder', hint: 'Did you mean "limit"?' });
  });

  it('shares merged holders, keeps its own, and lets go of disposed ones', () => {
    const [set, other] = [HolderSet.from({ a: 1 }), HolderSet.from({ a: 2, b: 3 })];
    set.merge(other);
    other.setValue('b', 4);
    assert.deepEqual(set.toRecord(), { a: 1, b: 4 });
    other.get('b').dispose();
    assert.equal(set.size, 1);
  });

  it('validates changes and combinations', () => {
    const set = HolderSet.from({ low: 1, high: 2 });
    set.addChangeValidator((_holder, value) => positive(value));
    set.addValidator(() => (set.getValue('low') > set.getValue('high') ? 'low is above high' : undefined));
    assert.throws(() => set.setValue('low', 0), { code: 'vetoed' });
    assert.equal(set.needsUserInput, false);
    set.setValue('low', 3);
    assert.throws(() => set.assertValid(), /low is above high/);
    assert.equal(set.needsUserInput, true);
  });

  it('needs input when a hint asks for it', () => {
    const set = new HolderSet([{ id: 'a', value: 1, hints: { requiresInput: true } }]);
    assert.deepEqual([set.valid, set.needsUserInput], [true, true]);
  });

  it('groups holders by their source', () => {
    const model = fruit();
    const set = HolderSet.from({ id: 1, free: 2 });
    set.get('id').setSource(model, 'id');
    assert.deepEqual([set.groups.length, set.sources[0].keyColumns, set.sources[0].shownColumns], [2, [0], [1]]);
    assert.equal(set.groupOf('id'), set.sources[0]);
    assert.throws(() => set.get('free').setSource(model, 'name'), { code: 'type-mismatch' });
    model.dispose();
    assert.deepEqual(set.sources, []);
  });

  it('copies bindings and aliases so that they stay inside the copy', () => {
    const set = HolderSet.from({ a: 1, b: 1, c: 1 });
    set.get('b').bind(set.get('a'));
    set.suggest('c', set.get('a'));
    const copy = set.clone();
    copy.setValue('a', 8);
    assert.deepEqual([copy.getValue('b'), copy.suggestedValue('c'), set.getValue('b')], [8, 8, 1]);
  });
});
