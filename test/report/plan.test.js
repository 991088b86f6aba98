import assert from 'node:assert/strict';
import { Marked } from 'marked';
import { exited, fileWith } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';

const specOf = (tables) => fileWith('spec.json', JSON.stringify({ version: 1, tables }));
const table = (name, ...columns) => ({ name, columns: columns.map((column) => ({ name: column, type: 'int' })) });
const awkward = [
  'a|b',
  'a\\|b',
  '`a```b',
  '<script>alert(1)</script>',
  '"a\'b"',
  '[a](b) *c* _d_',
  'a\n# b',
  '</details>',
];

describe('reports of a plan', () => {
  const database = freshDatabase('sqlite');
  const plan = async (tables, ...flags) => exited(0, await database.trueup('plan', specOf(tables), ...flags)).stdout;

  it('keep names as text in Markdown', async () => {
    const tables = awkward.map((name) => table(name, 'id', name));
    exited(0, await database.trueup('apply', specOf(tables), '--yes'));
    const html = new Marked().parse(
      await plan(
        awkward.map((name) => table(name, 'id', `${name}2`)),
        '--format',
        'markdown',
      ),
    );
    const count = (tag) => html.split(`<${tag}`).length - 1;
    assert.deepEqual(['script', 'a ', 'em', 'h1', 'details', '/details', 'pre'].map(count), [0, 0, 0, 0, 1, 1, 1]);
    assert.deepEqual([count('tr'), count('td')], [1 + 3 * awkward.length, 4 * 3 * awkward.length]);
    assert.ok(html.includes('<code>a|b.a|b2</code>'));
  });

  it('fit a large plan into one comment', async () => {
    const markdown = await plan(
      Array.from({ length: 1500 }, (_, index) => table(`table_number_${index}`, 'a', 'b', 'c')),
      '--format',
      'markdown',
    );
    assert.ok(markdown.length < 65_536);
    assert.match(markdown, /1500 to create[^]*more changes not shown/);
  });

  it('let no name move the cursor, or end a comment in SQL', async () => {
    const name = 'a\n; DROP TABLE kept; --\x1b[2J';
    exited(0, await database.trueup('apply', specOf([table(name, 'id'), table('kept', 'id')]), '--yes'));
    assert.match(await plan([table('kept', 'id')]), /table a\\x0a; DROP TABLE kept; --\\x1b\[2J/);
    await database.sql(await plan([table('kept', 'id')], '--format', 'sql'));
    assert.deepEqual(await database.rows('SELECT name FROM sqlite_schema'), [['kept']]);
  });

  it('fit 80 columns', async () => {
    await database.sql('CREATE TABLE subscription_invoices (id int, outstanding_balance_in_cents int)');
    const text = await plan([table('subscription_invoices', 'id', 'outstanding_amount_in_cents')]);
    assert.match(text, /DATA LOSS[^]*Hint/);
    assert.deepEqual(
      text.split('\n').filter((line) => line.length > 80),
      [],
    );
  });
});
