import assert from 'node:assert/strict';
import { dialectOf } from '../../../src/core/sql/dialect.ts';
import { tokenize } from '../../../src/core/sql/lexer.ts';

const read = (dialect, text, options) =>
  tokenize(text, dialectOf(dialect), options).map(({ kind, value }) => `${kind} ${value}`);

describe('tokenize', () => {
  const cases = [
    ['folds bare words', 'postgres', 'Név "Név"', ['word név', 'quoted Név']],
    ['folds only A to Z', 'postgres', 'ÉTAT', ['word État']],
    ['keeps the case of words', 'mysql', 'Name', ['word Name']],
    ['undoes doubled quotes', 'postgres', `'it''s' "a""b"`, ["string it's", 'quoted a"b']],
    ['takes a backslash as it is', 'postgres', String.raw`'a\' b`, ['string a\\', 'word b']],
    ['decodes escape strings', 'postgres', String.raw`E'\t\'\303\251\u00e9'`, ["string \t'éé"]],
    ['decodes Unicode escapes', 'postgres', String.raw`U&'\00e9' U&"!00e9" UESCAPE '!'`, ['string é', 'quoted é']],
    ['joins strings across lines', 'postgres', "'a' -- note\n'b' 'c'", ['string ab', 'string c']],
    ['reads dollar quotes', 'postgres', "$x$ $$ ' $x$ $2", ["string  $$ ' ", 'placeholder $2']],
    ['nests comments', 'postgres', '/* /* */ */ a', ['word a']],
    ['ends a comment at a carriage return', 'postgres', '-- x\ra', ['word a']],
    [
      'reads runs of symbols',
      'postgres',
      '@> ?| <-1',
      ['operator @>', 'operator ?|', 'operator <', 'operator -', 'number 1'],
    ],
    ['decodes backslashes', 'mysql', String.raw`'a\'\n\%' "b"`, ["string a'\n\\%", 'string b']],
    ['needs a blank after two hyphens', 'mysql', '1--2 -- c', ['number 1', 'operator -', 'operator -', 'number 2']],
    ['reads on past a carriage return', 'mysql', '# x\ra\nb', ['word b']],
    ['reads on past a carriage return', 'sqlite', '-- x\ra\nb', ['word b']],
    ['reads inside comments that run', 'mysql', '/*!50100 a */ /*M! b */', ['word a']],
    ['reads inside its own comments', 'mariadb', '/*M!100100 b */ /*M!999999 c */', ['word b']],
    [
      'lets names start with digits',
      'mysql',
      '2nd 1e3 t.5x',
      ['word 2nd', 'number 1e3', 'word t', 'punctuation .', 'word 5x'],
    ],
    ['reads session variables', 'mysql', '@a @@global.b', ['session-variable @a', 'session-variable @@global.b']],
    ['has three identifier quotes', 'sqlite', '[a b] `c` "d"', ['quoted a b', 'quoted c', 'quoted d']],
    ['reads named placeholders', 'sqlite', '?2 :a', ['placeholder ?2', 'placeholder :a']],
    ['reads hex and bits', 'generic', "x'0F' b'10'", ['hex 0F', 'bits 10']],
    ['skips a byte order mark', 'generic', '\ufeffa', ['word a']],
    ['marks what is never closed', 'generic', "a 'b", ['word a', "unterminated 'b"]],
  ];
  for (const [behaviour, dialect, text, expected] of cases) {
    it(`${behaviour} (${dialect})`, () => assert.deepEqual(read(dialect, text), expected));
  }

  const variables = [
    ['##a+1', ['variable ##a', 'operator +', 'number 1']],
    ['##a||b', ['variable ##a', 'operator ||', 'word b']],
    ['##+0::int::NULL', ['variable ##+0::int::NULL']],
    ['##a::int::numeric', ['variable ##a::int', 'operator ::', 'word numeric']],
    ['1<##t.a', ['number 1', 'operator <', 'variable ##t.a']],
  ];
  for (const [text, expected] of variables) {
    it(`finds the ends of the variable in ${text}`, () => {
      assert.deepEqual(read('postgres', text, { variables: true }), expected);
    });
  }
});
