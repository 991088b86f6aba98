import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { layOut } from '../../src/report/diagram/layout.ts';
import { parseXml } from '../../src/support/xml.ts';
import { fileWith, folderWith, trueup } from '../support/cli.js';
import { forEachEngine, withDatabase } from '../support/servers.js';

const id = { name: 'id', type: 'int', primaryKey: true };
const reference = (name, table, more) => ({ name, type: 'int', references: { table }, ...more });
const specFile = (tables) => fileWith('spec.json', JSON.stringify({ version: 1, tables }));
const descendants = (element) => [element, ...element.children.flatMap(descendants)];

const before = [
  { name: 'farms', columns: [id, { name: 'name', type: 'varchar(20)' }] },
  { name: 'barns', columns: [id] },
  {
    name: 'plots',
    columns: [id, reference('farm', 'farms', { notNull: true }), reference('barn', 'barns', { unique: true })],
  },
];
const after = [
  { name: 'estates', renamedFrom: 'farms', columns: [id, { name: 'name', type: 'varchar(40)' }] },
  { name: 'plots', columns: [id, reference('farm', 'estates', { notNull: true }), { name: 'acres', type: 'int' }] },
  { name: 'crops', columns: [id, reference('plot', 'plots')] },
];

async function diagram(...argv) {
  const { stdout, stderr } = await trueup(['diagram', ...argv]);
  assert.equal(stderr, '');
  return stdout;
}

describe('diagram', () => {
  it('draws keys and cardinality as Mermaid, with no engine', async () => {
    const text = await diagram(specFile(before));
    assert.match(text, /^erDiagram\n {2}t0\["farms"\] \{\n {4}int id PK\n {4}varchar\(20\) name\n/);
    assert.match(text, /int barn FK,UK\n {2}\}\n {2}t0 \|\|--o\{ t2 : "farm"\n {2}t1 \|o--o\| t2 : "barn"\n$/);
  });

  it('joins columns in DOT, and outlines a table that is filtered out', async () => {
    const text = await diagram(specFile(before), '--format', 'dot', '--exclude', 'table:barns');
    assert.match(text, /t0:out0 -> t1:in1 .*arrowhead=crow/);
    assert.match(text, /t2 \[label=<<table [^>]*dashed.*\n.*<b>barns/);
  });

  it("takes the format from the file's name, and draws an empty schema", async () => {
    const out = join(folderWith({}), 'schema.SVG');
    await diagram(specFile([]), '--out', out);
    assert.equal(parseXml(readFileSync(out, 'utf8')).name, 'svg');
  });

  it('draws a SQL file', async () => {
    const file = fileWith('schema.sql', 'CREATE TABLE a (id int PRIMARY KEY, up int REFERENCES a);');
    assert.match(await diagram(file, '--provider', 'sqlite'), /t0 \|o--o\{ t0 : "up"/);
  });

  it('colours a plan between two specs', async () => {
    const svg = parseXml(
      await diagram(specFile(after), '--from', specFile(before), '--provider', 'sqlite', '--format', 'svg'),
    );
    const marked = descendants(svg).flatMap(({ name, text }) =>
      name === 'text' && /^[-+~] /.test(text) ? [text] : [],
    );
    assert.deepEqual(marked, [
      '~ estates',
      '~ name',
      '~ plots',
      '+ acres',
      '- barn',
      '+ crops',
      '- barns',
      '+ added',
      '~ changed',
      '- dropped',
    ]);
  });

  forEachEngine((engine) => {
    it('draws a database, and the plan from it or to it', () =>
      withDatabase(engine, async (_connection, { url }) => {
        await trueup(['apply', specFile(before), '--url', url, '--yes']);
        assert.equal((await diagram(url)).match(/--/g).length, 2);
        assert.doesNotMatch(await diagram(url, '--from', specFile(before)), /added|dropped/);
        const text = await diagram(specFile(after), '--from', url);
        for (const part of [
          'estates (changed)',
          'name "changed',
          'acres "added',
          'barns (dropped)',
          'barn (dropped)',
          'plot (added)',
          ': "farm"',
        ]) {
          assert.ok(text.includes(part), `${part} in ${text}`);
        }
      }));
  });

  describe('keeps names and comments as text', () => {
    const hostile = '<script>"a"|`b` \\N %%';
    const file = () =>
      specFile([
        {
          name: hostile,
          comment: hostile,
          columns: [
            { name: hostile, type: 'int', comment: hostile },
            { name: 'pk', type: 'int' },
          ],
        },
      ]);

    it('in SVG', async () => {
      const elements = descendants(parseXml(await diagram(file(), '--format', 'svg')));
      assert.deepEqual(
        elements.filter(({ text }) => text === hostile).map(({ name }) => name),
        ['title', 'text', 'title', 'text'],
      );
    });

    it('in Mermaid', async () => {
      const text = await diagram(file());
      assert.doesNotMatch(text, /[<>|`\\%]| pk\b/);
      assert.equal(
        /t0\["(.*)"\]/.exec(text)[1].replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code)),
        hostile,
      );
    });

    it('in DOT', async () =>
      assert.match(await diagram(file(), '--format', 'dot'), /<b>&lt;script&gt;&quot;a&quot;\|`b` \\\\N %%<\/b>/));
  });

  it('refuses an SVG that nobody could read', async () => {
    const tables = Array.from({ length: 301 }, (_, index) => ({ name: `t${index}`, columns: [id] }));
    assert.match((await trueup(['diagram', specFile(tables), '--format', 'svg'])).stderr, /up to 300 tables/);
  });

  it('lays out any graph with no table on another, and a route for each link', () => {
    const size = fc.record({ width: fc.integer({ min: 30, max: 400 }), height: fc.integer({ min: 28, max: 300 }) });
    const property = fc.property(
      fc.array(size, { minLength: 1, maxLength: 8 }),
      fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 14, size: 'max' }),
      (sizes, pairs) => {
        const links = pairs.map(([a, b]) => ({ parent: a % sizes.length, child: b % sizes.length }));
        const { boxes, routes, width, height } = layOut(sizes, links);
        const apart = (a, b) => a.x + a.width <= b.x || a.y + a.height <= b.y;
        for (const a of boxes) {
          assert.ok(a.x >= 0 && a.y >= 0 && a.x + a.width <= width && a.y + a.height <= height);
          for (const b of boxes) assert.ok(a === b || apart(a, b) || apart(b, a));
        }
        links.forEach(({ parent, child }, index) => assert.ok(parent === child || routes[index].length >= 2));
      },
    );
    fc.assert(property, { seed: 6, numRuns: 150 });
  });
});
