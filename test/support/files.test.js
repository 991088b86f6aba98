import assert from 'node:assert/strict';
import { lstatSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { decodeText } from '../../src/support/decode-text.ts';
import { Emitter } from '../../src/support/events.ts';
import { readText, replaceFile } from '../../src/support/files.ts';
import { useFolder } from '../core/data/support.js';

describe('decodeText', () => {
  for (const head of [
    '# coding: latin1\n',
    '-- coding: cp1252\n',
    '<?xml version="1.0" encoding="ISO-8859-1"?>',
    "SET client_encoding = 'WIN1252';",
  ]) {
    it(`obeys ${head.trim()}`, () => assert.equal(decodeText(Buffer.from(`${head}é`, 'latin1')), `${head}é`));
  }

  it('lets a byte-order mark outrank a declaration', () => {
    assert.equal(decodeText(Buffer.from('\uFEFF# coding: latin1\né')), '# coding: latin1\né');
  });

  it('does not take a zero in short UTF-8 text for UTF-16', () => {
    assert.equal(decodeText(Buffer.from('"\0"\n')), '"\0"\n');
  });

  it('points at the first byte that is not UTF-8', () => {
    const position = { file: 'f', line: 2, column: 2 };
    assert.throws(() => decodeText(Buffer.from('a\nbéc', 'latin1'), { file: 'f' }), {
      code: 'invalid-encoding',
      position,
    });
  });

  it('refuses an unknown encoding and cut UTF-16', () => {
    assert.throws(() => decodeText(Buffer.from('# coding: runes\n')), { code: 'unknown-encoding' });
    assert.throws(() => decodeText(Buffer.from([0xff, 0xfe, 0x61])), { code: 'invalid-encoding' });
  });
});

describe('files', () => {
  const path = useFolder();

  it('say why they cannot be read or written', async () => {
    writeFileSync(path('big'), 'abcdef');
    await assert.rejects(readText(path('none')), { code: 'file-not-found' });
    await assert.rejects(readText(path()), { code: 'file-unreadable', message: /folder/ });
    await assert.rejects(readText(path('big'), { maxBytes: 5 }), { code: 'file-too-large' });
    await assert.rejects(replaceFile(path('none/x'), ''), { code: 'file-unwritable' });
  });

  it('keep their permissions and links when replaced', async () => {
    writeFileSync(path('real'), 'old', { mode: 0o600 });
    symlinkSync(path('real'), path('link'));
    await replaceFile(path('link'), 'new');
    assert.deepEqual([readFileSync(path('real'), 'utf8'), statSync(path('real')).mode & 0o777], ['new', 0o600]);
    assert.ok(lstatSync(path('link')).isSymbolicLink());
  });
});

describe('Emitter', () => {
  it('lets a listener leave during an event without skipping the next', () => {
    const emitter = new Emitter();
    const calls = [];
    emitter.once('tick', () => calls.push('once'));
    emitter.on('tick', () => calls.push('always'));
    emitter.emit('tick');
    emitter.emit('tick');
    assert.deepEqual(calls, ['once', 'always', 'always']);
  });
});
