import assert from 'node:assert/strict';
import fc from 'fast-check';
import { stripOuterParentheses } from '../../../src/core/sql/compare.ts';
import { dialectOf } from '../../../src/core/sql/dialect.ts';
import { tokenize } from '../../../src/core/sql/lexer.ts';
import { SqlParser } from '../../../src/core/sql/parser.ts';
import { Statement } from '../../../src/core/sql/statement.ts';
import { TrueupError } from '../../../src/support/errors.ts';
import { expressionText } from './expressions.js';
import { catalogFor } from './library.js';
import { typedStatements } from './statements.js';

const dialects = ['generic', 'postgres', 'mysql', 'sqlite'];
const holds = (property, numRuns) => fc.assert(property, { seed: 20_240_229, numRuns });

/** Undefined if `work` fails with a coded error. Any other error fails the test. */
function coded(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof TrueupError)) throw error;
    return undefined;
  }
}

function assertStable(statement) {
  const { dialect } = statement;
  const built = coded(() => Statement.fromJSON(JSON.parse(JSON.stringify(statement))));
  const text = built && coded(() => built.toSql());
  if (statement.type === 'unknown' || text === undefined) return;
  const again = new SqlParser({ dialect }).parse(text);
  assert.equal(again.type, statement.type, text);
  assert.equal(Statement.fromTree(again.tree, dialect).toSql(), text);
}

function exercise(text, dialect) {
  for (const statement of coded(() => new SqlParser({ dialect }).parseBatch(text)) ?? []) {
    assertStable(statement);
    coded(() => statement.normalize(catalogFor(dialect)));
    for (const target of dialects) coded(() => statement.withLiterals(statement.parameters(), { dialect: target }));
  }
}

const samples = Object.values(typedStatements).flatMap((cases) => cases.map(([text]) => text.split(/ |(?=[(),])/)));
const pieces = [
  ...new Set(samples.flat()),
  ...`## ##a ##b::int /* */ name:a -- ' " \` $$ ; \\ ? . books id`.split(' '),
];
const mutated = fc
  .tuple(
    fc.constantFrom(...samples),
    fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(fc.constantFrom(...pieces), { maxLength: 2 })), { maxLength: 2 }),
  )
  .map(([sample, edits]) =>
    edits.reduce((all, [at, cut, added]) => all.toSpliced(at % all.length, cut, ...added), sample).join(' '),
  );
const bytes = fc.uint8Array({ maxLength: 60, size: 'max' }).map((data) => Buffer.from(data).toString('latin1'));
const symbols = fc.string({ unit: fc.constantFrom(...`'"\`[]$#:/*-\\\n;!@?&.eEuUx1 `), maxLength: 30, size: 'max' });

for (const dialect of dialects) {
  describe(`any input (${dialect})`, () => {
    it('is covered by its tokens', () => {
      const options = { comments: true, blanks: true, variables: true };
      const joined = (text) =>
        tokenize(text, dialectOf(dialect), options)
          .map((token) => token.text)
          .join('');
      holds(
        fc.property(fc.oneof(bytes, symbols), (text) => joined(text) === text),
        500,
      );
    });

    it('gives statements that render stably, or a coded error', () => {
      holds(
        fc.property(fc.oneof(bytes, symbols, mutated, mutated), (text) => exercise(text, dialect)),
        1200,
      );
    });

    it('keeps its tree through rendering, if it is an expression', () => {
      const parser = new SqlParser({ dialect });
      const keepsTree = (expression) => {
        const { tree, type } = parser.parse(`SELECT ${expression}`);
        fc.pre(type === 'select');
        assert.deepEqual(parser.parse(Statement.fromTree(tree, dialect).toSql()).tree, tree);
      };
      holds(fc.property(expressionText(dialect, ['a', '1', "'x'", '##v::int', 'f(b)']), keepsTree), 300);
    });
  });
}

describe('huge input', () => {
  const many = 5000;
  const repeats = [
    '(',
    'NOT ',
    '- ',
    'f(',
    'CASE WHEN ',
    '(SELECT ',
    '1 + 1 - ',
    '1 FROM (',
    '1 UNION SELECT 1 EXCEPT SELECT ',
    '/*',
  ];
  for (const piece of repeats) {
    it(`does not overflow the stack with ${piece}`, () => {
      assert.doesNotThrow(() => exercise(`SELECT ${piece.repeat(many)}1`, 'postgres'));
    });
  }

  it('does not overflow a pattern', () => {
    const long = 12_000_000;
    const { variables } = new SqlParser().parse(`SELECT 'a'\n${' '.repeat(long)}, ##${'v'.repeat(long)}`);
    assert.equal(variables[0].name.length, long);
  });

  it('keeps a long chain of one operator in the tree', () => {
    const { tree } = new SqlParser().parse(`SELECT 1 WHERE ${'a = 1 OR '.repeat(many)}b`);
    assert.equal(tree.where.operands.length, many + 1);
  });

  it('is stripped of any number of parentheses', () => {
    assert.equal(stripOuterParentheses(`${'('.repeat(50_000)}a${')'.repeat(50_000)}`, dialectOf('sqlite')), 'a');
  });
});
