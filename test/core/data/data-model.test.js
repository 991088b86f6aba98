import assert from 'node:assert/strict';
import { copyRows, DataAccessWrapper, DataModel, DataModelArray } from '../../../src/core/data/index.ts';
import { Counter, fruit, record } from './support.js';

describe('DataModel', () => {
  it('reads by name, by type and by value', () => {
    const model = fruit();
    assert.deepEqual(model.getRecord(1), { id: 2, name: 'lime' });
    assert.equal(model.getTyped(0, 'id', 'int64'), 1n);
    assert.deepEqual([model.findRow({ name: 'plum' }), model.findRow({ id: 9 })], [2, undefined]);
    assert.throws(() => model.getTyped(0, 'name', 'int'), { code: 'invalid-value' });
    assert.throws(() => model.getRow(3), { code: 'row-out-of-range' });
    assert.throws(() => model.getValue(0, 'nme'), { code: 'unknown-column' });
  });

  it('checks a whole write first, and announces each', async () => {
    const model = fruit();
    const log = record(model);
    await assert.rejects(model.setValues(0, { name: 'date', id: null }), { code: 'null-not-allowed' });
    await model.setValue(1, 'name', null);
    await model.appendRow({ id: 4 });
    await model.removeRow(2);
    assert.deepEqual(await model.toRows(), [
      [1, 'fig'],
      [2, null],
      [4, 'unnamed'],
    ]);
    assert.deepEqual(log, ['rowUpdated 1', 'rowInserted 3', 'rowRemoved 2']);
  });

  it('announces a write before the next one begins', async () => {
    const model = fruit();
    const seen = [];
    model.on('rowUpdated', (row) => seen.push(model.getValue(row, 'name')));
    await Promise.all([model.setValue(2, 'name', 'sloe'), model.removeRow(0)]);
    assert.deepEqual(seen, ['sloe']);
  });

  it('sends one reset for the changes of a freeze', async () => {
    const model = fruit();
    const log = record(model);
    model.freeze();
    await model.removeRow(0);
    await model.removeRow(0);
    model.thaw();
    assert.deepEqual(log, ['reset']);
  });

  it('refuses writes when read-only, and its cells say so', async () => {
    const model = fruit();
    assert.equal(model.getAttributes('new', 'id').isInvalid, true);
    model.readOnly = true;
    assert.equal(model.getAttributes(0, 'name').readOnly, true);
    await assert.rejects(model.appendRow([5]), { code: 'unsupported-access' });
  });

  it('needs only a count and rows from a new kind', async () => {
    class Squares extends DataModel {
      get rowCount() {
        return 2500;
      }
      readRow(row) {
        return [row * row];
      }
    }
    const model = new Squares(['square']);
    assert.deepEqual([model.access.random, model.access.update, (await model.toRows()).length], [true, false, 2500]);
  });

  it('frees a cursor when a loop ends early', async () => {
    const model = new Counter(100);
    for await (const { n } of model) if (n === 2) break;
    assert.deepEqual([model.produced, model.finished], [4, true]);
    await assert.rejects(model.toRows(), { code: 'model-closed' });
  });
});

describe('DataModelIter', () => {
  it('moves in every direction', async () => {
    const iter = fruit().createIter();
    const log = record(iter, ['rowChanged', 'endOfData']);
    const moves = [
      await iter.movePrevious(),
      await iter.moveTo(2),
      await iter.movePrevious(),
      await iter.moveNext(),
      await iter.moveNext(),
    ];
    assert.deepEqual(moves, [false, true, true, true, false]);
    assert.deepEqual(log, ['rowChanged 2', 'rowChanged 1', 'rowChanged 2', 'rowChanged ', 'endOfData']);
    assert.throws(() => iter.values, { code: 'no-current-row' });
  });

  it('writes through, at once or on leaving the row', async () => {
    const model = fruit();
    const iter = model.createIter();
    await iter.moveNext();
    await iter.setValue('id', 10);
    iter.holder('name').setValue('date');
    await iter.moveNext();
    assert.deepEqual(model.getRow(0), [10, 'date']);
    iter.holders.addValidator(() => 'stay');
    await assert.rejects(iter.moveNext(), { code: 'vetoed' });
  });

  it('writes to its own row after a removal in a frozen model', async () => {
    const model = fruit();
    const iter = model.createIter();
    await iter.moveTo(1);
    model.freeze();
    await model.removeRow(0);
    await iter.setValue('name', 'lemon');
    assert.deepEqual(await model.toRows(), [
      [2, 'lemon'],
      [3, 'plum'],
    ]);
  });

  it('skips no row when its own is removed', async () => {
    const model = fruit();
    const iter = model.createIter();
    while (await iter.moveNext()) await model.removeRow(iter.row);
    assert.equal(model.rowCount, 0);
  });

  it('is the only one of a cursor, which learns its count at the end', async () => {
    const model = new Counter(3);
    const iter = model.createIter();
    assert.equal(model.createIter(), iter);
    await iter.moveTo(1);
    await assert.rejects(iter.movePrevious(), { code: 'unsupported-access' });
    assert.equal(model.rowCount, undefined);
    for await (const row of iter) assert.deepEqual(row, { n: 2 });
    assert.equal(model.rowCount, 3);
  });
});

describe('DataAccessWrapper', () => {
  it('fetches no further than it must, and goes back', async () => {
    const source = new Counter(10);
    const wrapper = new DataAccessWrapper(source);
    assert.deepEqual(await Promise.all([wrapper.fetchRow(3), wrapper.fetchRow(1)]), [[3], [1]]);
    assert.deepEqual([source.produced, wrapper.getValue(0, 'n')], [4, 0]);
    assert.throws(() => wrapper.getRow(7), { code: 'unsupported-access' });
    await wrapper.fetchAll();
    assert.deepEqual([wrapper.access.random, wrapper.rowCount, wrapper.findRow([7])], [true, 10, 7]);
  });

  it('never takes a broken cursor for a finished one', async () => {
    const wrapper = new DataAccessWrapper(new Counter(10, { failAt: 4 }));
    await assert.rejects(wrapper.fetchAll(), /broke/);
    await assert.rejects(wrapper.toRows(), /broke/);
  });

  it('maps columns, and passes writes and events on once', async () => {
    const source = fruit();
    const wrapper = new DataAccessWrapper(source, { columns: ['name'] });
    const log = record(wrapper);
    await wrapper.setValue(0, 0, 'date');
    await source.removeRow(1);
    assert.deepEqual(await wrapper.toRows(), [['date'], ['plum']]);
    assert.deepEqual(log, ['rowUpdated 0', 'rowRemoved 1']);
  });
});

describe('copyRows', () => {
  const text = (...rows) => new DataModelArray(['name', 'id'], rows);

  it('pairs columns by name, by position or by a map', async () => {
    const target = fruit();
    await copyRows(text(['kiwi', '4']), target, { overwrite: true });
    await copyRows(new Counter(1), target, { columns: 'position' });
    await copyRows(new Counter(1), target, { columns: { id: 'n', name: null } });
    assert.deepEqual(await target.toRows(), [
      [4, 'kiwi'],
      [0, 'unnamed'],
      [0, null],
    ]);
  });

  it('removes nothing if a source row is bad', async () => {
    const target = fruit();
    await assert.rejects(copyRows(text(['a', '1'], ['b', 'x']), target, { overwrite: true }), /row 1: column "id"/);
    assert.equal(target.rowCount, 3);
  });

  it('copies a model into itself once', async () => {
    const model = fruit();
    assert.deepEqual([await copyRows(model, model), model.rowCount], [3, 6]);
  });
});
