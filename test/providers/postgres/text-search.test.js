import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { apply, inspect, load, plan } from '../../../src/index.ts';
import { builtInNames } from '../../../src/providers/postgres/kinds/text-search.ts';
import { exited, fileWith, folderWith, trueup } from '../../support/cli.js';
import { freshDatabase } from '../../support/fresh-database.js';
import { catalogOf, describeMigrations, rowsOf, specOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';

const engine = 'postgres';
const sqlOf = ({ steps }) => steps.flatMap(({ sql }) => sql).join('\n');
const dictionary = (name, definition) => `CREATE TEXT SEARCH DICTIONARY ${name} (TEMPLATE = ${definition});`;
const copy = (name, source = 'simple') => `CREATE TEXT SEARCH CONFIGURATION ${name} (COPY = ${source});`;
const map = (name, dictionaries, tokens = 'asciiword') =>
  `ALTER TEXT SEARCH CONFIGURATION ${name} ALTER MAPPING FOR ${tokens} WITH ${dictionaries};`;

const notes = 'CREATE TABLE notes (id int PRIMARY KEY, body text);';
const index = `CREATE INDEX notes_words ON notes USING gin (to_tsvector('prose', body));`;
const users = `
  CREATE TABLE notes (id int PRIMARY KEY, body text CHECK (length(to_tsvector('prose', body)) < 99),
    words tsvector GENERATED ALWAYS AS (to_tsvector('prose', body)) STORED, lang regconfig DEFAULT 'prose');
  ${index}
  CREATE FUNCTION query_of(t text, c regconfig DEFAULT 'prose') RETURNS tsquery LANGUAGE sql AS 'SELECT to_tsquery(c, t)';
  CREATE VIEW found AS SELECT id, ts_lexize('stems', body) FROM notes WHERE to_tsvector('prose', body) @@ query_of('cat');`;
const stems = (language = 'english') => dictionary('stems', `snowball, language = ${language}`);
const prose = `${copy('prose')} ${map('prose', 'stems')}`;
const ownParser = `CREATE TEXT SEARCH PARSER plain
  (START = prsd_start, GETTOKEN = prsd_nexttoken, END = prsd_end, LEXTYPES = prsd_lextype);`;

describe('text search', () => {
  describe('objects', () => {
    describeMigrations(engine, [
      ...['yaml', 'json', 'xml', 'operations'].map((format) => ({
        name: `come before their users and go after them, as ${format}`,
        format,
        desired: `${stems()} ${prose} ${users}
          COMMENT ON TEXT SEARCH DICTIONARY stems IS 'It''s short'; COMMENT ON TEXT SEARCH CONFIGURATION prose IS 'For notes';
          ALTER TEXT SEARCH DICTIONARY stems OWNER TO pg_monitor; ALTER TEXT SEARCH CONFIGURATION prose OWNER TO pg_monitor`,
      })),
      {
        name: 'stand on a schema and on the dictionary of an extension, which stays with the extension',
        desired: `CREATE SCHEMA "My.words"; CREATE EXTENSION unaccent SCHEMA "My.words"; CREATE EXTENSION dict_int;
          ${dictionary('"My.words"."Short"', 'intdict_template, maxlen = 4, rejectlong = true')}
          ${copy('"My.words"."select"', 'french')} ${map('"My.words"."select"', '"My.words".unaccent, "My.words"."Short"', 'word')}`,
        expect: ({ changes }) => assert.equal(changes.filter(({ kind }) => kind.endsWith('dictionary')).length, 1),
      },
      {
        name: 'order a thesaurus after the dictionary that it names',
        desired: `${stems()} ${dictionary('phrases', 'thesaurus, dictfile = thesaurus_sample, dictionary = stems')}`,
      },
      {
        name: 'change mappings and options in place, and leave a view standing',
        current: `${dictionary('stems', 'simple, stopwords = english')} ${prose} ${map('prose', 'english_stem', 'url')}
          CREATE VIEW v AS SELECT to_tsvector('prose', 'a')`,
        desired: `${dictionary('stems', 'simple, accept = false')} ${copy('prose')} ${map('prose', 'stems, simple', 'word, tag')}
          ALTER TEXT SEARCH CONFIGURATION prose DROP MAPPING FOR url, email; CREATE VIEW v AS SELECT to_tsvector('prose', 'a')`,
        expect: (applied) => assert.match(sqlOf(applied), /^(ALTER TEXT SEARCH .*\n?)+$/),
      },
      {
        name: 'keep a configuration whose dictionary gets another template',
        current: `${stems()} ${prose} ${users}`,
        desired: `${dictionary('stems', 'simple')} ${prose} ${users}`,
        expect: (applied) => assert.doesNotMatch(sqlOf(applied), /DROP TEXT SEARCH CONFIGURATION/),
      },
      {
        name: 'swap the dictionary of a mapping for a new one',
        current: `${stems()} ${prose} ${notes} ${index}`,
        desired: `${dictionary('plain', 'simple')} ${copy('prose')} ${map('prose', 'plain')} ${notes} ${index}`,
      },
      {
        name: 'are replaced together, with their users, for another parser and template',
        current: `${ownParser} ${stems()} ${prose} ${users}`,
        desired: `${ownParser} ${dictionary('stems', 'simple')} CREATE TEXT SEARCH CONFIGURATION prose (PARSER = plain);
          ${map('prose', 'stems')} ${users}`,
      },
      ...['yaml', 'xml'].map((format) => ({
        name: `leave the built-in ones of the same name alone, as ${format}`,
        format,
        desired: `${dictionary('english_stem', 'simple')} ${copy('english', 'english')} ${map('public.english', 'public.english_stem')}
          COMMENT ON TEXT SEARCH CONFIGURATION public.english IS 'Ours';
          ${notes} CREATE INDEX i ON notes USING gin (to_tsvector('public.english', body))`,
      })),
      {
        name: 'change only in comment and owner without a rebuild',
        current: `${stems()} ${prose} ${users}`,
        desired: `${stems()} ${prose} ${users}
          COMMENT ON TEXT SEARCH CONFIGURATION prose IS 'x'; COMMENT ON TEXT SEARCH DICTIONARY stems IS 'y'`,
        expect: ({ steps }) => assert.equal(steps.length, 2),
      },
      {
        name: 'are not dropped while rows name them',
        current: `${copy('prose')} CREATE TABLE t (id int, langs regconfig[])`,
        data: `INSERT INTO t VALUES (1, '{english,prose}'), (2, NULL)`,
        desired: 'CREATE TABLE t (id int, langs regconfig[])',
        refuse: /configuration prose cannot be dropped or replaced, because 1 row holds it in t\.langs/,
      },
    ]);
  });

  describe('results', () => {
    const wrapper = `CREATE FUNCTION words_of(t text) RETURNS tsvector IMMUTABLE LANGUAGE plpgsql
      AS $$ BEGIN RETURN to_tsvector('public.prose', t); END $$;`;
    const ways = {
      directly: `to_tsvector('prose', body)`,
      'through a function': 'words_of(body)',
      'through a column of type regconfig': 'to_tsvector(lang, body)',
    };
    const changes = {
      'a mapping': `${stems('german')} ${copy('prose')} ${map('prose', 'english_stem')}`,
      'an option of a dictionary': `${stems()} ${prose}`,
    };
    const schemaWith = (objects, words) => `${objects} ${wrapper}
      CREATE TABLE notes (body text, lang regconfig, words tsvector GENERATED ALWAYS AS (${words}) STORED);
      CREATE INDEX notes_words ON notes USING gin (${words}); CREATE INDEX notes_lang ON notes (lang);`;
    const recomputed = (name, before, after, words) => ({
      name,
      current: schemaWith(before, words),
      data: `INSERT INTO notes VALUES ('jumping', 'prose'); SET enable_seqscan = off`,
      desired: schemaWith(after, words),
      check: `SELECT words::text FROM notes WHERE ${words} @@ 'jump'::tsquery`,
      rows: [[`'jump':1`]],
      expect: (applied) => assert.doesNotMatch(sqlOf(applied), /notes_lang/),
    });
    describeMigrations(engine, [
      ...Object.entries(ways).flatMap(([way, words]) => [
        ...Object.entries(changes).map(([change, after]) =>
          recomputed(`follow ${change}, ${way}`, `${stems('german')} ${prose}`, after, words),
        ),
        recomputed(
          `follow a template, ${way}`,
          `${dictionary('stems', 'simple')} ${prose}`,
          `${stems()} ${prose}`,
          words,
        ),
      ]),
      {
        name: 'follow a dictionary through a configuration that the spec does not manage',
        current: `${stems('german')} ${prose} ${notes} ${index}`,
        data: `INSERT INTO notes VALUES (1, 'jumping'); SET enable_seqscan = off`,
        spec: `
          textSearchDictionaries: [{ name: stems, template: snowball, options: { language: english } }]
          tables:
            - name: notes
              columns: [{ name: id, type: int, primaryKey: true }, { name: body, type: text }]
              indexes: [{ name: notes_words, method: gin, columns: [{ sql: "to_tsvector('prose', body)" }] }]`,
        check: `SELECT id FROM notes WHERE to_tsvector('prose', body) @@ 'jump'::tsquery`,
        rows: [[1]],
      },
      {
        name: 'are never stale between the commits of an online apply',
        current: `${stems('german')} ${prose} ${notes} ${index}`,
        desired: `${stems()} ${prose} ${notes} ${index}`,
        options: { online: true },
        expect: (applied) =>
          assert.match(sqlOf(applied), /^DROP INDEX .*\nALTER TEXT SEARCH .*\nCREATE INDEX CONCURRENTLY/),
      },
      {
        name: 'come from the new parser, also in a session that has called the function before',
        current: `${ownParser} ${schemaWith(copy('prose'), 'words_of(body)')}`,
        data: `INSERT INTO notes VALUES ('jumping')`,
        desired: `${ownParser} ${schemaWith(`CREATE TEXT SEARCH CONFIGURATION prose (PARSER = plain); ${map('prose', 'english_stem')}`, 'words_of(body)')}`,
        check: `SELECT words::text, words_of('cats')::text FROM notes`,
        rows: [[`'jump':1`, `'cat':1`]],
      },
      {
        name: 'are checked again',
        current: `${copy('prose', 'english')} CREATE TABLE t (a text CHECK (length(to_tsvector('prose', a)) < 2))`,
        data: `INSERT INTO t VALUES ('the cat')`,
        desired: `${copy('prose')} CREATE TABLE t (a text CHECK (length(to_tsvector('prose', a)) < 2))`,
        refuse: /cannot take the check/,
      },
    ]);
  });

  describe('a written spec', () => {
    const french = `${copy('prose', 'french')} ${map('prose', 'stems, simple', 'word, hword')}
      ALTER TEXT SEARCH CONFIGURATION prose DROP MAPPING FOR url;`;
    const spec = `
      textSearchDictionaries:
        - { name: stems, schema: public, template: PG_CATALOG.Snowball, options: { Language: english } }
      textSearchConfigurations:
        - { name: derived, copy: public.prose, mappings: { email: [] } }
        - { name: prose, copy: pg_catalog.French, mappings: { "Word, hword": [public.STEMS, '"simple"'], url: [] } }
        - { name: blank, parser: pg_catalog.default, mappings: { int: simple, url: [] } }`;
    const desired = `${stems()} ${french} ${copy('derived', 'prose')} ALTER TEXT SEARCH CONFIGURATION derived DROP MAPPING FOR email;
      CREATE TEXT SEARCH CONFIGURATION blank (PARSER = default); ${map('blank', 'simple', 'int')}`;
    describeMigrations(engine, [
      { name: 'settles however it spells names, copies and mappings', spec, desired },
      {
        name: 'alters what exists to match its copy',
        current: `${stems()} ${copy('prose', 'german')} ${copy('derived')} ${copy('blank')}`,
        spec,
        desired,
        expect: (applied) => assert.doesNotMatch(sqlOf(applied), /CREATE|DROP TEXT/),
      },
      {
        name: 'may name what the search path finds in another schema',
        current: 'CREATE SCHEMA extra; CREATE EXTENSION unaccent SCHEMA extra; SET search_path = public, extra',
        spec: `
          extensions: [unaccent]
          textSearchDictionaries: [{ name: flat, template: unaccent, options: { rules: unaccent } }]
          textSearchConfigurations: [{ name: english, copy: english, mappings: { word: [unaccent, flat, simple] } }]`,
        check: `SELECT to_tsvector('public.english', 'Hôtels')::text AS own, to_tsvector('english', 'Hôtels')::text`,
        rows: [[`'hotels':1`, `'hôtel':1`]],
      },
    ]);
  });

  describeEngine(engine, () => {
    const sqlSpec = (sql) => load(fileWith('schema.sql', sql));
    const names = async (connection) =>
      (
        await rowsOf(
          connection,
          `SELECT cfgname FROM pg_ts_config WHERE oid >= 16384
        UNION SELECT dictname FROM pg_ts_dict WHERE oid >= 16384 ORDER BY 1`,
        )
      ).flat();

    it('knows the name of every built-in object', () =>
      withDatabase(engine, async (connection) => {
        const rows = await rowsOf(connection, 'SELECT cfgname FROM pg_ts_config UNION SELECT dictname FROM pg_ts_dict');
        assert.deepEqual(
          rows.flat().filter((name) => !builtInNames.has(name)),
          [],
        );
      }));

    for (const [title, yaml, message] of [
      ['a parser and a copy', '[{ name: a, parser: default, copy: simple }]', /both a parser and a copy/],
      ['copies in a circle', '[{ name: a, copy: b }, { name: b, copy: a }]', /a is a copy of itself/],
      ['a copy of nothing', '[{ name: prose, copy: simpel }]', /"simpel" does not exist/],
    ]) {
      it(`refuses ${title}`, () =>
        withDatabase(engine, async (connection) => {
          await connection.run(copy('prose'));
          await assert.rejects(apply(connection, await specOf(`textSearchConfigurations: ${yaml}`)), message);
          assert.deepEqual(await names(connection), ['prose']);
        }));
    }

    it('is left alone, and reported, by a spec that does not state it', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(`${stems()} ${prose} ${notes}`);
        const yaml = await specOf(
          'tables: [{ name: notes, columns: [{ name: id, type: int, primaryKey: true }, { name: body, type: text }] }]',
        );
        for (const spec of [yaml, await sqlSpec(notes)]) {
          const { steps, warnings } = await plan(connection, spec);
          assert.deepEqual(steps, []);
          assert.match(warnings.join('\n'), /configuration public\.prose is not managed.*\n.*dictionary public\.stems/);
        }
        await connection.run(index);
        await apply(connection, yaml, { allow: ['data-loss'] });
        assert.deepEqual(await names(connection), ['prose', 'stems']);
      }));

    it('goes with its last user if SQL files define neither, and only if data loss is allowed', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(`${stems()} ${prose} ${copy('spare')} ${notes} ${index}`);
        const spec = await sqlSpec(notes);
        for (const exclude of ['index:notes_words', 'textSearchConfiguration:prose'])
          assert.doesNotMatch(sqlOf(await plan(connection, spec, { exclude: [exclude] })), /TEXT SEARCH/);
        await assert.rejects(apply(connection, spec), /drops the text search configuration/);
        await apply(connection, spec, { allow: ['data-loss'] });
        assert.deepEqual(await names(connection), ['spare']);
        await apply(connection, await sqlSpec(`${notes} DROP TEXT SEARCH CONFIGURATION IF EXISTS spare`), {
          allow: ['data-loss'],
        });
        assert.deepEqual(await names(connection), []);
      }));

    it('is built from the SQL that inspect writes, and from statements in any order', () =>
      withDatabase(engine, async (model) => {
        const own = `${copy('english', 'english')} ${map('public.english', 'stems')}`;
        await model.run(`${stems()} ${prose} ${own} ${users}`);
        const shuffled = `${users} ${copy('prose')} ${map('prose', 'stems', 'asciiword, url')} ${map('prose', 'simple', 'url')} ${own} ${stems()}`;
        for (const sql of [(await inspect(model, { format: 'sql' })).text, shuffled]) {
          await withDatabase(engine, async (connection) => {
            await apply(connection, await sqlSpec(sql));
            assert.deepEqual(await catalogOf(engine, connection), await catalogOf(engine, model));
          });
        }
      }));

    it('obeys filters', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(`${stems()} ${prose} CREATE SCHEMA other; ${copy('other.theirs')}`);
        const spec = await specOf('textSearchConfigurations: []\ntextSearchDictionaries: []');
        const dropped = async (options) => (await plan(connection, spec, options)).changes.map(({ name }) => name);
        assert.deepEqual(await dropped({ schemas: ['public'] }), ['stems', 'prose']);
        assert.deepEqual(await dropped({ include: ['text-search-configuration:p*'] }), ['prose']);
        const { obstacles } = await plan(connection, spec, { exclude: ['textSearchConfiguration:*'] });
        assert.deepEqual(
          obstacles.map(({ code }) => code),
          ['excluded-dependant'],
        );
      }));

    describe('in stored files', () => {
      const database = freshDatabase(engine);
      const run = async (code, ...argv) => exited(code, await database.trueup(...argv));
      const stating = (list) => fileWith('spec.yaml', `version: 1\ntextSearchConfigurations: ${list}`);

      it('comes back with an undo, and is part of what a saved plan expects', async () => {
        await database.sql(copy('prose'));
        const [undo, saved] = ['undo', 'plan.yaml'].map((name) => join(folderWith(), name));
        await run(0, 'plan', stating('[]'), '--out', saved);
        await run(0, 'apply', stating('[{ name: fresh }, { name: prose, copy: german }]'), '--yes', '--undo-dir', undo);
        assert.match(
          (await run(3, 'apply', '--plan', saved, '--yes', '--allow', 'data-loss')).stderr,
          /prose, mappings/,
        );
        await run(0, 'undo', undo, '--yes', '--allow', 'data-loss');
        await run(0, 'plan', stating('[{ name: prose, copy: simple }]'), '--exit-code');
      });

      it('is not compared with a snapshot that only names it', async () => {
        await database.sql(copy('prose'));
        const file = join(folderWith(), 'snapshot.json');
        await run(0, 'snapshot', '--out', file);
        const { catalog, ...header } = JSON.parse(readFileSync(file, 'utf8'));
        const schema = { ...catalog.schema, textSearchDictionaries: undefined, textSearchConfigurations: undefined };
        const unmanaged = [{ kind: 'text search configuration', label: 'public.prose' }];
        writeFileSync(
          file,
          JSON.stringify({ ...header, catalog: { ...catalog, schema, unmanaged, ifUnstated: undefined } }),
        );
        exited(0, await trueup(['diff', file, database.url, '--exit-code']));
        exited(0, await trueup(['diff', database.url, file, '--exit-code']));
      });
    });
  });
});
