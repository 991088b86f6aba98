import assert from 'node:assert/strict';
import fc from 'fast-check';
import { TrueupError } from '../../src/support/errors.ts';
import { parseXml, writeXml } from '../../src/support/xml.ts';
import { fileWith } from './cli.js';

const codeUnits = fc.array(fc.oneof(fc.nat(0x7f), fc.nat(0xffff))).map((codes) => String.fromCharCode(...codes));

describe('XML', () => {
  const texts = {
    'keeps blanks at the edges': ['<a> x\t</a>', ' x\t'],
    'joins text around comments and CDATA': ['<a>x<!-- <b> -->y<![CDATA[<&amp;>]]>z</a>', 'xy<&amp;>z'],
    'decodes each reference once': ['<a>&amp;lt; &#233;&#x1F600;</a>', '&lt; é😀'],
    'normalises line ends, but not references to them': ['<a>1\r\n2\r3&#13;</a>', '1\n2\n3\r'],
    'allows a byte-order mark and blanks before the declaration': ['\ufeff\n <?xml version="1.0"?><a>x</a>', 'x'],
    'ignores an external DTD': ['<?xml version="1.0"?>\n<!DOCTYPE a SYSTEM "a>.dtd">\n<a>x</a>', 'x'],
    "expands the document's own entities": [
      `<!DOCTYPE a [<!-- it's --><!ELEMENT a ANY><!ENTITY i "]>"><!ENTITY o '(&i;)'>]><a>&o;</a>`,
      '(]>)',
    ],
  };
  for (const [name, [xml, text]] of Object.entries(texts)) it(name, () => assert.equal(parseXml(xml).text, text));

  it('gives the line and column of each element', () => {
    const root = parseXml('<!DOCTYPE a [\r\n]>\r\n<a>\r\n  <b/><c/>\r\n</a>', { file: 'f.xml' });
    assert.deepEqual(
      root.children.map(({ position }) => position),
      [3, 7].map((column) => ({ file: 'f.xml', line: 4, column })),
    );
  });

  const levels = Array.from({ length: 10 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join('');
  const refusals = {
    'tags that do not match': ['<a>\n<b></a>', 'invalid-xml', 2],
    'a file that is cut short': ['<a>\n<b>\n<c>', 'invalid-xml', 3],
    'a bare ampersand': ['<a b="x & y"/>', 'invalid-xml', 1],
    'an entity that is not defined': ['<a>\n<b>&nbsp;</b></a>', 'invalid-xml', 2],
    'two roots': ['<a/>\n<b/>', 'invalid-xml', 2],
    'an empty file': ['', 'invalid-xml', 1],
    'an entity that holds itself': ['<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>', 'limit-exceeded', 1],
    'entities that multiply': [`<!DOCTYPE a [<!ENTITY e0 "">${levels}]><a>&e10;</a>`, 'limit-exceeded', 1],
    'deep nesting': ['<a>'.repeat(20_000) + '</a>'.repeat(20_000), 'limit-exceeded', 1],
  };
  for (const [name, [xml, code, line]] of Object.entries(refusals)) {
    it(`refuses ${name}`, () => {
      assert.throws(
        () => parseXml(xml),
        (error) => error.code === code && error.position.line === line,
      );
    });
  }

  it('never reads an external entity', () => {
    const xml = `<!DOCTYPE a [<!ENTITY e SYSTEM "file://${fileWith('outside.txt', 'outside')}">]><a>&e;</a>`;
    assert.throws(() => parseXml(xml), { code: 'invalid-xml', message: /external entity/ });
  });

  it('reads back any string that it wrote, also by way of UTF-8', () => {
    const survives = (text) => {
      const xml = writeXml({ name: 'a', attributes: { b: text }, children: [{ name: 'c', text }] });
      const root = parseXml(Buffer.from(xml).toString());
      assert.deepEqual([root.attributes.b, root.children[0].text], [text, text]);
    };
    fc.assert(fc.property(codeUnits, survives), { seed: 1, numRuns: 500 });
  });

  it('answers scraps of markup with a tree or a coded error', () => {
    const scraps = [
      '<a',
      '<a>',
      '</a>',
      '/>',
      '>',
      ' b="',
      '"',
      "'",
      '&',
      '&#',
      ';',
      '<!--',
      '-->',
      '<![CDATA[',
      ']]>',
    ];
    const more = ['<?', '?>', '<!DOCTYPE a', '[', ']', '<!ENTITY e ', '&e;', '<__proto__>', '<constructor/>', '\n'];
    const pieces = fc.array(fc.oneof(fc.constantFrom(...scraps, ...more), codeUnits), { maxLength: 12 });
    const answers = (parts, wrapped) => {
      try {
        assert.ok(parseXml(wrapped ? `<r>${parts.join('')}</r>` : parts.join('')).name);
      } catch (error) {
        if (!(error instanceof TrueupError)) throw error;
      }
    };
    fc.assert(fc.property(pieces, fc.boolean(), answers), { seed: 2, numRuns: 3000 });
  });
});
