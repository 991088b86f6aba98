import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { DataModelDir } from '../../../src/core/data/index.ts';
import { useFolder } from './support.js';

describe('DataModelDir', () => {
  const path = useFolder();
  const open = (options) => DataModelDir.open(path('root'), options);

  beforeEach(() => {
    mkdirSync(path('root/sub'), { recursive: true });
    mkdirSync(path('other'));
    writeFileSync(path('root/a.txt'), 'abc');
    writeFileSync(path('root/sub/b.txt'), '');
    symlinkSync(path('other'), path('root/link'));
  });

  it('lists regular files, and again on a refresh', async () => {
    const model = await open();
    assert.deepEqual(
      (await model.toRows()).map((row) => row.slice(0, 3)),
      [
        ['.', 'a.txt', 3n],
        ['sub', 'b.txt', 0n],
      ],
    );
    await assert.rejects(model.removeRow(0), { code: 'unsupported-access' });
    writeFileSync(path('root/c'), '');
    await model.sendHint('refresh');
    assert.equal(model.rowCount, 3);
  });

  it('creates, moves, rewrites and deletes files', async () => {
    const model = await open({ writable: true, contents: true });
    assert.equal(model.getValue(0, 'md5sum'), '900150983cd24fb0d6963f7d28e17f72');
    await model.appendRow({ dir_name: 'sub', file_name: 'c', data: Buffer.from('c') });
    await model.setValues(0, { dir_name: 'x/y', data: Buffer.from('moved') });
    await model.removeRow(1);
    assert.deepEqual([readFileSync(path('root/x/y/a.txt'), 'utf8'), model.getValue(0, 'size')], ['moved', 5n]);
    assert.deepEqual(readdirSync(path('root/sub')), ['c']);
  });

  it('never replaces another file or leaves its folder', async () => {
    const model = await open({ writable: true });
    await assert.rejects(model.appendRow({ file_name: 'a.txt' }), { code: 'file-exists' });
    await assert.rejects(model.setValues(0, ['sub', 'b.txt']), { code: 'file-exists' });
    for (const place of [['../other', 'x'], ['link', 'x'], ['.', '../x'], [path('other'), 'x'], ['.']]) {
      await assert.rejects(model.appendRow(place), { code: 'invalid-path' });
    }
    assert.deepEqual([readdirSync(path('other')), readFileSync(path('root/a.txt'), 'utf8')], [[], 'abc']);
  });

  it('says that a folder is missing', () =>
    assert.rejects(DataModelDir.open(path('none')), { code: 'file-not-found' }));
});
