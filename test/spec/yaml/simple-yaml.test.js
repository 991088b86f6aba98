import assert from 'node:assert/strict';
import fc from 'fast-check';
import { composeYaml } from '../../../src/spec/yaml/batches.ts';
import { Composer } from '../../../src/spec/yaml/composer.ts';
import { readSimpleYaml } from '../../../src/spec/yaml/simple-yaml.ts';

/** Whatever the quick reader accepts, the full parser must read alike and find nothing to say about. */
function agrees(text) {
  const simple = readSimpleYaml(text);
  if (!simple) return false;
  const { documents, findings } = composeYaml(text, () => new Composer(false));
  assert.deepEqual(findings, []);
  assert.equal(JSON.stringify([simple]), JSON.stringify(documents.map(({ value }) => value)));
  return true;
}

const simple = {
  'nested mappings and lists': 'a:\n  - b: 1\n    c:\n    - x\n    - -2\n  -   d: ~\n      e:\nf:\n  g: null\n',
  'collections on one line': 'a: { b: [x y, "p,q", {}], c: {d: e::f}, g: [ ] }\nh: [null, a#b]\n',
  quotes: `a: "x\\n\\u00e9\\"y"\nb: 'it''s \\'\nc: "null"\n`,
  'block text': 'a:\n  - b: |\n      one\n\n       \ttwo # kept\n\n    c: |-\n     three\n  - |\n   four\n',
  comments: '#top\n\na: b c # why\n   # more\nd: # none\n  e: f(g, h)[1] #\n',
  'Windows line ends': 'a: b\r\nc: |\r\n  d\r\n  e\r\n',
};

const notSimple = {
  'an anchor': 'a: &x b\n',
  'a repeated key': 'a: { b: 1, b: 2 }\n',
  'the key __proto__': '__proto__: { a: b }\n',
  'a value that goes on below': 'a: b\n  c\n',
  'a doubtful comment': 'a: #fff\n',
  'a second document': 'a: b\n---\nc: d\n',
  'a colon in plain text': 'a: b: c\n',
  'deep nesting': `a: ${'['.repeat(100)}${']'.repeat(100)}\n`,
};

describe('the quick YAML reader', () => {
  for (const [name, text] of Object.entries(simple)) it(`reads ${name}`, () => assert.ok(agrees(text)));

  for (const [name, text] of Object.entries(notSimple)) {
    it(`leaves ${name} to the full parser`, () => assert.equal(readSimpleYaml(text), undefined));
  }

  it('agrees with the full parser on damaged text', () => {
    const marks = [...' \n\n\t\r:-#,[]{}"\'\\|>&*!?%@`~.a1é\u00a0\u0085', '  ', ': ', '- ', ' #', '\n  ', '---', '...'];
    const edit = fc.record({ at: fc.nat(), cut: fc.nat(2), put: fc.constantFrom('', ...marks) });
    let accepted = 0;
    const property = fc.property(
      fc.constantFrom(...Object.values(simple)),
      fc.array(edit, { minLength: 1, maxLength: 4 }),
      (original, edits) => {
        const damage = (text, { at, cut, put }) =>
          text.slice(0, at % text.length) + put + text.slice((at % text.length) + cut);
        if (agrees(edits.reduce(damage, original))) accepted++;
      },
    );
    fc.assert(property, { seed: 7, numRuns: 8000 });
    assert.ok(accepted > 500);
  });
});
