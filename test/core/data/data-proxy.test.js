import assert from 'node:assert/strict';
import fc from 'fast-check';
import { DataModelArray, DataProxy } from '../../../src/core/data/index.ts';
import { Counter, fruit, record } from './support.js';

async function edited(source = fruit()) {
  const proxy = new DataProxy(source);
  await proxy.removeRow(0);
  await proxy.setValue(1, 'name', 'sloe');
  await proxy.appendRow({ id: 4 });
  return proxy;
}

const names = async (model) => (await model.toRecords()).map(({ name }) => name).join(' ');

describe('DataProxy', () => {
  it('keeps edits from the source until they are applied', async () => {
    const proxy = await edited();
    assert.deepEqual([await names(proxy), await names(proxy.source)], ['lime sloe unnamed', 'fig lime plum']);
    assert.deepEqual(
      proxy.changes.map(({ kind }) => kind),
      ['delete', 'update', 'insert'],
    );
    assert.deepEqual(
      ['id', 'name'].map((column) => proxy.getAttributes(1, column).isModified),
      [false, true],
    );
    await proxy.apply();
    assert.deepEqual([await names(proxy.source), proxy.hasChanges], ['lime sloe unnamed', false]);
  });

  it('applies, cancels and restores single rows', async () => {
    const proxy = await edited();
    await proxy.apply(2);
    proxy.cancel(1);
    proxy.restore(0);
    assert.deepEqual([await names(proxy), proxy.hasChanges], ['fig lime plum unnamed', false]);
  });

  it('forgets an edit that is set back', async () => {
    const proxy = new DataProxy(fruit());
    await proxy.setValue(0, 'name', 'date');
    await proxy.setValue(0, 'name', 'fig');
    assert.equal(proxy.hasChanges, false);
  });

  it('writes nothing after a veto', async () => {
    const proxy = await edited();
    proxy.addValidator(({ kind }) => (kind === 'insert' ? 'full' : undefined));
    await assert.rejects(proxy.apply(), { code: 'vetoed' });
    assert.equal(await names(proxy.source), 'fig lime plum');
  });

  it('keeps pending what the source refused', async () => {
    const proxy = await edited();
    await proxy.appendRow({ name: 'no id' });
    await assert.rejects(proxy.apply(), { code: 'null-not-allowed' });
    assert.deepEqual(proxy.changes, [{ kind: 'insert', values: { name: 'no id' } }]);
  });

  it('refuses edits during an apply', async () => {
    const proxy = await edited();
    const applying = proxy.apply();
    await assert.rejects(proxy.setValue(0, 'name', 'late'), { code: 'model-busy' });
    await applying;
  });

  it('shows a window, and keeps edits outside it', async () => {
    const proxy = new DataProxy(fruit(), { window: { start: 0, size: 2 } });
    const log = record(proxy);
    await proxy.removeRow(0);
    assert.deepEqual([await names(proxy), log], ['lime plum', ['rowRemoved 0', 'rowInserted 1']]);
    proxy.window = { start: 1, size: 5 };
    assert.deepEqual([await names(proxy), proxy.sourceRow(0), proxy.hasChanges], ['plum', 2, true]);
  });

  it('finds its rows again after a reset, and reports those that have gone', async () => {
    class Reloading extends DataModelArray {
      async reload(rows) {
        while (this.rowCount > 0) this.deleteRow(0);
        for (const row of rows) this.insertRow(new Map(row.entries()));
        this.notifyReset();
      }
    }
    const proxy = await edited(new Reloading(fruit().columns, await fruit().toRows()));
    await proxy.source.reload([
      [3, 'plum'],
      [2, 'lime'],
    ]);
    await proxy.apply();
    assert.equal(await names(proxy.source), 'sloe lime unnamed');
    assert.deepEqual(
      proxy.errors.map(({ code }) => code),
      ['change-dropped'],
    );
  });

  it('needs random access', () => assert.throws(() => new DataProxy(new Counter(1)), { code: 'unsupported-access' }));

  it('applies what it shows, and announces it, however edits to it and its source are mixed', () => {
    const step = fc.record({ direct: fc.boolean(), action: fc.nat(2), at: fc.nat() });
    const property = fc.asyncProperty(fc.array(step, { maxLength: 30, size: 'max' }), async (steps) => {
      const source = fruit();
      const proxy = new DataProxy(source);
      const mirror = await proxy.toRows();
      source.freeze();
      proxy.on('rowInserted', (row) => mirror.splice(row, 0, proxy.getRow(row)));
      proxy.on('rowUpdated', (row) => (mirror[row] = proxy.getRow(row)));
      proxy.on('rowRemoved', (row) => mirror.splice(row, 1));
      for (const [number, { direct, action, at }] of steps.entries()) {
        const model = direct ? source : proxy;
        if (action === 0 || model.rowCount === 0) await model.appendRow([10 + number]);
        else if (action === 1) await model.setValue(at % model.rowCount, 'name', `name ${number}`);
        else await model.removeRow(at % model.rowCount);
      }
      assert.deepEqual(await proxy.toRows(), mirror);
      await proxy.apply();
      assert.deepEqual(await source.toRows(), mirror);
    });
    return fc.assert(property, { seed: 4, numRuns: 300 });
  });
});
