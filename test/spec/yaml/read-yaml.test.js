import assert from 'node:assert/strict';
import fc from 'fast-check';
import { FAILSAFE_SCHEMA, loadAll } from 'js-yaml';
import { readYaml } from '../../../src/spec/yaml/read-yaml.ts';
import { place } from '../helpers.js';

function parse(text) {
  const problems = [];
  const documents = readYaml(text, 'f.yaml', problems);
  return { documents, problems, values: documents.map(({ value }) => value) };
}

describe('readYaml', () => {
  const readings = {
    'keeps the spelling of scalars': [
      '[no, 007, 1.10, 2024-01-05, 9007199254740993]',
      ['no', '007', '1.10', '2024-01-05', '9007199254740993'],
    ],
    'reads only an unquoted null as null': ['[null, ~, "null", !!str null, ""]', [null, null, 'null', 'null', '']],
    'keeps keys that look like null': ['{ null: a, ~: b }', { null: 'a', '~': 'b' }],
    'follows aliases': ['a: &x [1]\nb: *x', { a: ['1'], b: ['1'] }],
    "lets a mapping's own keys win over merged ones": [
      '- &a {x: 1, y: 1}\n- {x: 2, <<: *a}',
      [
        { x: '1', y: '1' },
        { x: '2', y: '1' },
      ],
    ],
    'lets the first merged mapping win': ['<<: [{x: 1}, {x: 2, y: 2}]', { x: '1', y: '2' }],
    'does not merge a quoted <<': ['"<<": {x: 1}', { '<<': { x: '1' } }],
    'turns CRLF in block text into LF': ['a: |\r\n  x\r\n  y\r\n', { a: 'x\ny\n' }],
    'keeps the spelling of JSON numbers': [
      '{"a": [1.10, 9007199254740993, true, null]}',
      { a: ['1.10', '9007199254740993', 'true', null] },
    ],
    'reads JSON indented with tabs': ['{\n\t"a": {\n\t\t"b": "\\u00e9\\/"\n\t}\n}', { a: { b: 'é/' } }],
    'reads JSON with comments': ['// one\n{"a": /* two */ "//", // three\n"b": 1}\n/* four */', { a: '//', b: '1' }],
    'reads JSON with a trailing comma': ['{"a": [1,],}', { a: ['1'] }],
  };
  for (const [behaviour, [text, value]] of Object.entries(readings)) {
    it(behaviour, () => assert.deepEqual([parse(text).values, parse(text).problems], [[value], []]));
  }

  it('keeps __proto__ as a key', () => {
    const [value] = parse('__proto__: { polluted: 1 }').values;
    assert.deepEqual([Object.keys(value), value.polluted], [['__proto__'], undefined]);
  });

  const faults = {
    'a duplicate key': ['a: 1\nb: 2\na: 3', '3:1 duplicate-key', /Remove one/],
    'a duplicate key in JSON': ['{"a": 1,\n "a": 2}', '2:2 duplicate-key', /Remove one/],
    'an unknown alias': ['a: &base 1\nb: *bsae', '2:4 unknown-alias', /"base"/],
    'an alias inside its own anchor': ['a: &x [*x]', '1:8 unknown-alias', /Define/],
    'a merge of text': ['<<: text', '1:1 invalid-merge', /mapping/],
    'a foreign tag': ['a: !include other.yaml', '1:4 unknown-tag', /Remove/],
    'a variable that YAML would take for a comment': ['sql: a > ##min::int', '1:10 unquoted-variable', /quotes/],
    'a whole value that YAML would take for a comment': ['default: ##min::int', '1:10 unquoted-variable', /quotes/],
    'a colour that YAML takes for a comment': ['a: 1 #fine\ndefault: #fff', '2:10 doubtful-comment', /quotes/],
    'an operator that YAML takes for a comment': ['a: # fine\nsql: data #>> path', '2:11 doubtful-comment', /quotes/],
    'a tab': ['a:\n\tb: 1\n\tc: 2', /^[23]:\d invalid-yaml/, /never with tabs/],
    'an array type inside braces': ['- { type: int[] }', /^1:\d+ invalid-yaml/, /brackets in quotes/],
    'SQL that starts with a quote': ['sql: "a" > 0', /^1:\d+ invalid-yaml/, /whole value/],
    'a colon in plain text': ['comment: note: this', /^1:\d+ invalid-yaml/, /": " in quotes/],
    'a backslash in double quotes': ['sql: "a ~ \\d"', /^1:\d+ invalid-yaml/, /backslash/],
    'a Markdown fence': ['```yaml\na: 1\n```', /^1:1 invalid-yaml/, /fence/],
    'a no-break space': ['a: 1\nb:\u00a02\nc: 3', /invalid-yaml/, /no-break/],
    'a merge conflict': ['a: 1\n<<<<<<< HEAD\nb: 2\n=======\n', /^\d:\d+ invalid-yaml/, /merge conflict/],
    'a missing comma in JSON with comments': ['// one\n{"a": 1,\n "b": 2 "c": 3}', '3:9 invalid-yaml', /commas/],
    'a comment of JSON in YAML': ['\n// one\na: 1', /invalid-yaml/, /starts with #/],
    'JSON that is cut short': ['{"a": [1, 2', /^1:\d+ invalid-yaml/, /closed/],
  };
  for (const [fault, [text, where, hint]] of Object.entries(faults)) {
    it(`reports ${fault}`, () => {
      const { problems } = parse(text);
      assert.equal(problems.length, 1);
      assert.match(place(problems[0]), new RegExp(where));
      assert.match(problems[0].hint, hint);
    });
  }

  it('finds keys and values, through aliases and in later documents', () => {
    const [, second] = parse('a: 1\r\n---\r\nx: &x { k: "v" }\r\nlist:\r\n  - one\r\n  - <<: *x\r\n').documents;
    const at = (...query) => Object.values(second.positionOf(...query)).join(':');
    assert.equal(at(['list'], 'key'), 'f.yaml:4:1');
    assert.equal(at(['list', 0]), 'f.yaml:5:5');
    assert.equal(at(['list', 1, 'k']), 'f.yaml:3:12');
    assert.equal(at(['list', 0, 'missing']), 'f.yaml:5:5');
  });

  it('reads any JSON as JSON.parse does', () => {
    const asText = (_, value) =>
      typeof value === 'number' || typeof value === 'boolean' ? JSON.stringify(value) : value;
    const property = fc.property(
      fc.jsonValue({ stringUnit: 'binary' }),
      fc.constantFrom('', '\t', '  '),
      (value, indent) => {
        const text = JSON.stringify({ value }, null, indent);
        assert.deepEqual(parse(text).values, [JSON.parse(text, asText)]);
      },
    );
    fc.assert(property, { seed: 3, numRuns: 300 });
  });

  describe('with a file long enough to be read in pieces', () => {
    const items = (indent, count = 1500) =>
      Array.from(
        { length: count },
        (_, at) => `- name: n${at}\n  sql: |+\n    - not an item\n\n# a comment\n  list:\n  - a\n`,
      )
        .join('')
        .replace(/^(?=[ -])/gm, indent);
    const texts = {
      'indented lists': `a: 1\ntables: # note\n\n${items('  ')}views:\n${items('    ')}z: 2\n`,
      'lists that are not indented': `tables:\n${items('')}views:\n${items('')}`,
      'CRLF and several documents': `tables:\n${items('  ')}---\ntables:\n${items('  ')}...\n`.replaceAll('\n', '\r\n'),
      'an anchor in the first piece and its alias in the last': `tables:\n  - &first { a: b }\n${items('  ')}  - *first\n`,
      'a list that is really block text': `--- |\ntables:\n${items('  ')}`,
      'a list that is really quoted text': `"\ntables:\n${items('  ')}"`,
    };
    for (const [what, text] of Object.entries(texts)) {
      it(`reads ${what} as in one piece`, () =>
        assert.deepEqual(parse(text).values, loadAll(text, { schema: FAILSAFE_SCHEMA })));
    }

    it('places values and errors in later pieces', () => {
      const text = `tables:\n${items('  ')}`;
      assert.deepEqual(parse(text).documents[0].positionOf(['tables', 1499, 'name']), {
        file: 'f.yaml',
        line: 10495,
        column: 11,
      });
      assert.deepEqual(parse(`${text}  - { a: 1, a: 2 }\n`).problems.map(place), ['10502:13 duplicate-key']);
      assert.equal(parse(`${text}  - a: b: c\n`).problems[0].position.line, 10502);
    });
  });
});
