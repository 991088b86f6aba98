import assert from 'node:assert/strict';
import fc from 'fast-check';
import { readYaml } from '../../../src/spec/yaml/read-yaml.ts';
import { writeJson } from '../../../src/spec/yaml/write-json.ts';
import { writeYaml } from '../../../src/spec/yaml/write-yaml.ts';

function assertReadsBack(document, write) {
  const problems = [];
  const values = readYaml(write(document), 'f', problems).map(({ value }) => value);
  assert.deepEqual([values, problems], [[document], []]);
}

describe('writeYaml and writeJson', () => {
  const pieces = [...' \n\t\r:-#,[]{}"\'\\|>&*!?%@`~.a1=\0\x85\u00a0\u2028\ufeff😀', '\ud800', '---', 'null', '<<'];
  const awkward = fc.array(fc.constantFrom(...pieces, 'a'.repeat(60)), { maxLength: 6 }).map((parts) => parts.join(''));

  for (const write of [writeYaml, writeJson]) {
    it(`${write.name} writes any text, in any place, so that it reads back`, () => {
      const property = fc.property(awkward, (text) =>
        assertReadsBack({ [text]: text, list: [text, { [text]: [text] }], map: { [text]: text }, last: text }, write),
      );
      fc.assert(property, { seed: 5, numRuns: 2000, examples: [['\0<<'], ['__proto__']] });
    });

    it(`${write.name} writes text of millions of characters`, () =>
      assertReadsBack({ rows: [{ values: ['a "b" '.repeat(600_000)] }] }, write));
  }

  const layouts = {
    'SQL that is indented with tabs as block text': [{ sql: 'BEGIN\n\tx;\nEND\n' }, 'sql: |\n  BEGIN\n  \tx;\n  END\n'],
    'a carriage return in quotes': [{ sql: 'a\r\nb' }, 'sql: "a\\r\\nb"\n'],
    'what YAML 1.1 would misread in quotes': [
      { a: ['off', '1_000', '1:30', 'a?', '1.10', '1.5'] },
      'a: ["off", "1_000", "1:30", "a?", "1.10", 1.5]\n',
    ],
    'a list that is too long for its line one item a line': [
      { a: ['b'.repeat(60), 'c'.repeat(60)] },
      `a:\n  - ${'b'.repeat(60)}\n  - ${'c'.repeat(60)}\n`,
    ],
  };
  for (const [what, [document, text]] of Object.entries(layouts)) {
    it(`writeYaml writes ${what}`, () => assert.equal(writeYaml(document), text));
  }
});
