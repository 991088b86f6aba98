import assert from 'node:assert/strict';
import { ServerOperation } from '../../../src/core/operation/server-operation.ts';

describe('views of an operation', () => {
  let operation;
  beforeEach(() => (operation = new ServerOperation('CREATE_TABLE', 'postgres')));

  it('keep a holder, its set and the path in step', () => {
    const path = '/TABLE_DEF_P/TABLE_NAME';
    const list = operation.holderSet('/TABLE_DEF_P');
    assert.equal(list.get('TABLE_NAME'), operation.holder(path));
    assert.equal(operation.holder(path).valid, false);
    list.setValue('TABLE_NAME', 'a');
    assert.equal(operation.get(path), 'a');
    operation.set(path, 'b');
    assert.equal(list.getValue('TABLE_NAME'), 'b');
  });

  it('refuse through a holder what the path refuses, and do not store a default', () => {
    const holder = operation.set('/FKEY_S/0/FKEY_REF_TABLE', 'a').holder('/FKEY_S/0/FKEY_ONDELETE');
    assert.equal(holder.value, 'NO ACTION');
    assert.throws(() => holder.setValue('explode'), { code: 'invalid-value' });
    holder.setValue('CASCADE');
    operation.set('/FKEY_S/0/FKEY_ONDELETE', null);
    assert.equal(holder.value, 'NO ACTION');
    assert.doesNotMatch(operation.toXml(), /FKEY_ONDELETE/);
  });

  it('follow an item that moves up', () => {
    const holder = operation.set('/FKEY_S/1/FKEY_REF_TABLE', 'b').holder('/FKEY_S/1/FKEY_REF_TABLE');
    operation.removeItem('/FKEY_S/0');
    holder.setValue('c');
    assert.equal(operation.get('/FKEY_S/0/FKEY_REF_TABLE'), 'c');
  });

  it('keep a model, its cells and the paths in step, with one event for each change', async () => {
    const model = operation.model('/FIELDS_A');
    const events = [];
    for (const event of ['rowInserted', 'rowUpdated', 'rowRemoved'])
      model.on(event, (row) => events.push(`${event} ${row}`));
    await model.appendRow({ COLUMN_NAME: 'a', COLUMN_SIZE: 5 });
    assert.equal(operation.get('/FIELDS_A/@COLUMN_SIZE/0'), 5);
    const cell = operation.set('/FIELDS_A/@COLUMN_NAME/1', 'b').holder('/FIELDS_A/@COLUMN_NAME/1');
    await model.setValue(1, 'COLUMN_NAME', 'c');
    assert.equal(cell.value, 'c');
    await model.removeRow(0);
    cell.setValue('d');
    assert.equal(model.getValue(0, 'COLUMN_NAME'), 'd');
    assert.equal(events.join(), 'rowInserted 0,rowInserted 1,rowUpdated 1,rowUpdated 1,rowRemoved 0,rowUpdated 0');
    assert.throws(() => model.column('COLUMN_CONFLICT'), { code: 'unknown-column' });
  });

  it('are disposed of when the values are replaced', () => {
    const model = operation.model('/FIELDS_A');
    operation.loadXml('<serv_op_data/>');
    assert.equal(model.disposed, true);
  });
});
