import assert from 'node:assert/strict';
import { lstatSync, readFileSync, statSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { decodeText } from '../../src/support/decode-text.ts';
import { Emitter } from '../../src/support/events.ts';
import { MAX_FILE_BYTES, readText, replaceFile } from '../../src/support/files.ts';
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

  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const readable = {
    'UTF-16 with a mark': [utf16('\uFEFF€\n'), {}],
    'big-endian UTF-16 with a mark, whatever the caller says': [utf16('\uFEFF€\n').swap16(), { encoding: 'utf-16' }],
    'UTF-16 whose byte order the caller names': [utf16('€\n'), { encoding: 'UTF16LE' }],
    'UTF-32 with a mark': [Buffer.from('fffe0000ac2000000a000000', 'hex'), {}],
    'the characters that windows-1252 adds to Latin-1': [Buffer.from([0x80, 0x0a]), { encoding: 'windows-1252' }],
  };
  for (const [what, [bytes, options]] of Object.entries(readable)) {
    it(`reads ${what}`, () => assert.equal(decodeText(bytes, options), '€\n'));
  }

  const unmarked = {
    'UTF-16': [utf16('id,name\n1,Café\n')],
    'UTF-16 that starts with a quote': [utf16('"id"\n')],
    'big-endian UTF-16': [utf16('version: 1').swap16()],
    'UTF-16 whose first line has no ASCII': [utf16('Имя\nАня\n')],
    '"utf-16" of no named byte order': [utf16('a\n'), { encoding: 'utf-16' }],
  };
  for (const [what, [bytes, options]] of Object.entries(unmarked)) {
    it(`refuses ${what} with no mark, and says how to save it`, () =>
      assert.throws(() => decodeText(bytes, options), { code: 'invalid-encoding', hint: /byte-order mark/ }));
  }

  const invalid = {
    'UTF-8': [Buffer.from('a\nbéc', 'latin1')],
    'UTF-8 that also holds a replacement character': [Buffer.from('\xef\xbf\xbd\nb\xe9c', 'latin1')],
    'UTF-16 that is cut short': [utf16('\uFEFFa\nbc').subarray(0, -1)],
    'UTF-16 with half a surrogate pair': [utf16('\uFEFFa\nb\ud83dc')],
    'UTF-32': [Buffer.from('0000feff0000000a00000062ffffffff', 'hex')],
    'UTF-32 that is cut short': [Buffer.from('0000feff0000000a000000620000', 'hex')],
    'a code page': [Buffer.from('a\nb\x81', 'latin1'), { encoding: 'windows-1252' }],
  };
  for (const [what, [bytes, options]] of Object.entries(invalid)) {
    it(`points at the first invalid bytes in ${what}`, () => {
      const position = { file: 'f', line: 2, column: 2 };
      assert.throws(() => decodeText(bytes, { file: 'f', ...options }), { code: 'invalid-encoding', position });
    });
  }

  it('refuses an unknown encoding', () => {
    assert.throws(() => decodeText(Buffer.from('# coding: runes\n')), { code: 'unknown-encoding' });
  });
});

describe('files', () => {
  const path = useFolder();

  it('say why they cannot be read or written', async () => {
    writeFileSync(path('big'), '');
    truncateSync(path('big'), MAX_FILE_BYTES + 1);
    await assert.rejects(readText(path('none')), { code: 'file-not-found' });
    await assert.rejects(readText(path()), { code: 'file-unreadable', message: /folder/ });
    await assert.rejects(readText(path('big')), { code: 'file-too-large' });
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
