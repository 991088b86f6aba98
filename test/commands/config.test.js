import assert from 'node:assert/strict';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commands } from '../../commands/support/registry.ts';
import { parseAddress } from '../../src/core/connection/address.ts';
import { conflictWithConfig } from '../../src/project/choose-urls.ts';
import { anchorUrl } from '../../src/project/config/anchor-url.ts';
import { configShape } from '../../src/project/config/shape.ts';
import { SETTINGS_OF } from '../../src/project/settings.ts';
import { tableSpec } from '../spec/helpers.js';
import { exited, folderWith, trueup } from '../support/cli.js';

const ID = '{ name: id, type: int, primaryKey: true }';
const project = (config, files) =>
  folderWith({
    'trueup.yaml': `version: 1\nspecs: schema\n${config}`,
    'schema/t.yaml': tableSpec([ID]),
    'sub/.keep': '',
    ...files,
  });
const databasesIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.db'));

async function succeeds(argv, options) {
  const { code, stdout, stderr } = await trueup(argv, options);
  assert.equal(code, 0, stderr);
  return stdout;
}

describe('the config', () => {
  const URLS = 'url: sqlite:top.db\nenvironments:\n  named: sqlite:named.db\n  bare: { online: false }\n';
  const choices = {
    'the top of the config': [[], {}, 'top.db'],
    'DATABASE_URL, where it agrees': [[], { DATABASE_URL: 'sqlite:./top.db' }, 'top.db'],
    'TRUEUP_URL before that': [[], { DATABASE_URL: 'sqlite:general.db', TRUEUP_URL: 'sqlite:own.db' }, 'own.db'],
    'the named environment before that': [['--env', 'named'], { TRUEUP_URL: 'sqlite:own.db' }, 'named.db'],
    'the environment that TRUEUP_ENV names': [[], { TRUEUP_ENV: 'named' }, 'named.db'],
    '--url before all': [['--env=named', '--url', 'sqlite:flag.db'], {}, 'flag.db'],
    '--url, whatever is empty': [['--url', 'sqlite:flag.db'], { TRUEUP_URL: '', TRUEUP_ENV: '' }, 'flag.db'],
    'the named environment, whatever is empty': [['--env', 'named'], { TRUEUP_URL: '', TRUEUP_ENV: '' }, 'named.db'],
    'the top, for an environment with none': [['--env', 'bare'], {}, 'top.db'],
  };
  for (const [which, [flags, env, file]] of Object.entries(choices)) {
    it(`takes the URL from ${which}`, async () => {
      const cwd = project(URLS);
      await succeeds(['apply', '--yes', ...flags], { cwd, env });
      assert.deepEqual(databasesIn(cwd), [file]);
    });
  }

  const empties = {
    TRUEUP_URL: [URLS, { TRUEUP_URL: '', DATABASE_URL: 'sqlite:top.db' }],
    DATABASE_URL: [URLS, { DATABASE_URL: ' ' }],
    TRUEUP_ENV: [URLS, { TRUEUP_ENV: '' }],
    IN_FILE: ['url: ${IN_FILE}', { IN_FILE: '' }],
    WITH_DEFAULT: ['url: sqlite:${WITH_DEFAULT:-dev}.db', { WITH_DEFAULT: '' }],
  };
  for (const [name, [config, env]] of Object.entries(empties)) {
    it(`falls back to no other database when ${name} is empty`, async () => {
      const cwd = project(config, { '.env': 'IN_FILE=sqlite:dev.db' });
      const { stderr } = exited(1, await trueup(['apply', '--yes'], { cwd, env }));
      assert.match(stderr, new RegExp(`${name} is set but empty`));
      assert.deepEqual(databasesIn(cwd), []);
      await succeeds(['validate'], { cwd, env });
    });
  }

  describe('and a DATABASE_URL that names another database', () => {
    const env = { DATABASE_URL: 'sqlite:other.db' };
    const files = { 'other.db': '', 'migrations/1_a.up.sql': 'CREATE TABLE a (n int);' };
    const changes = ['apply --yes', 'run schema --yes', 'migrate up --yes', 'migrate baseline --yes', 'db drop --yes'];
    for (const argv of [...changes.map((line) => line.split(' ')), ['sql', 'CREATE TABLE a (n int)']]) {
      it(`refuses ${argv.join(' ')}, and names both`, async () => {
        const cwd = project(URLS, files);
        assert.match(exited(3, await trueup(argv, { cwd, env })).stderr, /DATABASE_URL names .*other\.db.*top\.db/s);
        assert.deepEqual([databasesIn(cwd), statSync(join(cwd, 'other.db')).size], [['other.db'], 0]);
      });
    }

    it('reads it, with a warning', async () => {
      const { stderr } = exited(0, await trueup(['plan'], { cwd: project(URLS, files), env }));
      assert.match(stderr, /other\.db.*top\.db/s);
    });

    it("does not stand in for the config's own variable", async () => {
      const cwd = project('url: ${UNSET_URL}', files);
      assert.match(exited(3, await trueup(['apply', '--yes'], { cwd, env })).stderr, /UNSET_URL is not set/);
    });

    it('is not what init puts in the place of a URL with a password', async () => {
      const cwd = folderWith({ 'passwords.db': '', 'other.db': '' });
      await succeeds(['init', '--url', 'sqlite:passwords.db'], { cwd, env });
      assert.match(exited(3, await trueup(['apply', '--yes'], { cwd, env })).stderr, /TRUEUP_URL is not set/);
    });

    it('is used where the config has no URL, and with what the config adds to it', async () => {
      for (const [config, file] of [
        ['', 'other.db'],
        ['url: ${DATABASE_URL}-2.db', 'other.db-2.db'],
      ]) {
        const cwd = project(config);
        await succeeds(['apply', '--yes'], { cwd, env });
        assert.deepEqual(databasesIn(cwd), [file]);
      }
    });

    it('is told from the same database by its server, name and schema, and not by its account', () => {
      const config = { states: () => true, value: () => ['postgres://localhost/shop'] };
      const conflicts = (url) => conflictWithConfig(url, config) !== undefined;
      const others = ['localhost:1/shop', 'localhost/blog', 'localhost/shop?schema=a', '127.0.0.1,db/shop'];
      assert.equal(conflicts('postgresql://ann:pw@127.0.0.1:5432/shop'), false);
      for (const other of others) assert.equal(conflicts(`postgres://${other}`), true, other);
    });
  });

  it('is found from a subfolder, and its paths start at its own folder', async () => {
    const root = project('url: sqlite:app.db');
    await succeeds(['apply', '--yes'], { cwd: join(root, 'sub') });
    assert.deepEqual([databasesIn(root), databasesIn(join(root, 'sub'))], [['app.db'], []]);
  });

  it('is not looked for above the repository, unless --config names it', async () => {
    const cwd = join(project('', { 'sub/.git/HEAD': '' }), 'sub');
    assert.match((await trueup(['validate'], { cwd })).stderr, /No file was named/);
    await succeeds(['validate', '--config', '../trueup.yaml'], { cwd });
  });

  it('fills in variables from the environment, then .env, then the default', async () => {
    const cwd = project('url: sqlite:${A}-${B}-${C:-c}-$${D}.db', { '.env': '\ufeffA=file\r\nexport B="b"\r\n' });
    await succeeds(['apply', '--yes'], { cwd, env: { A: 'a' } });
    assert.deepEqual(databasesIn(cwd), ['a-b-c-${D}.db']);
  });

  it('needs a variable only where its setting is used', async () => {
    const cwd = project('url: ${UNSET_URL}\nenvironments: { other: { specs: "${UNSET_TOO}" } }');
    await succeeds(['validate'], { cwd });
    await succeeds(['apply', '--yes', '--url', 'sqlite:a.db'], { cwd });
    assert.match(
      (await trueup(['plan'], { cwd })).stderr,
      /trueup\.yaml:3:6: The environment variable UNSET_URL is not set/,
    );
  });

  it('fills a required flag, and merges variables with the environment and --set', async () => {
    const column = '{ name: "##a::string_##b::string_##c::string", type: int }';
    const config =
      'provider: sqlite\nvariables: { a: top, b: top, c: "${UNSET}" }\nenvironments: { e: { variables: { b: env } } }';
    const cwd = project(config, { 'schema/t.yaml': tableSpec([column]) });
    assert.match(await succeeds(['render', '--env', 'e', '--set', 'c=flag'], { cwd }), /top_env_flag/);
  });

  it('gives a hazard policy, which an environment can take back', async () => {
    const files = { 'schema/t.yaml': tableSpec([ID, '{ name: old, type: int }']) };
    const cwd = project('url: sqlite:a.db\nallow: data-loss\nenvironments: { strict: { allow: [] } }', files);
    await succeeds(['apply', '--yes'], { cwd });
    writeFileSync(join(cwd, 'schema/t.yaml'), tableSpec([ID]));
    assert.equal((await trueup(['apply', '--yes', '--env', 'strict'], { cwd })).code, 3);
    await succeeds(['apply', '--yes'], { cwd });
  });

  it('adds --exclude to its own, but lets --include replace its own', async () => {
    const tables = ['a', 'b', 'c'].map((name) => `{ name: ${name}, columns: [${ID}] }`);
    const cwd = project('url: sqlite:a.db\nenvironments: { less: { exclude: a }, only: { include: a } }', {
      'schema/t.yaml': `version: 1\ntables: [${tables}]`,
    });
    await succeeds(['apply', '--yes'], { cwd });
    const seen = async (...flags) =>
      JSON.parse(await succeeds(['inspect', '--format', 'json', ...flags], { cwd })).tables.map(({ name }) => name);
    assert.deepEqual(await seen('--env', 'less', '--exclude', 'b'), ['c']);
    assert.deepEqual(await seen('--env', 'only', '--include', 'b'), ['b']);
  });

  it('switches lints off', async () => {
    await succeeds(['validate', '--strict'], {
      cwd: project('disable: No_Primary_Key', { 'schema/t.yaml': tableSpec(['{ name: a, type: int }']) }),
    });
  });

  it('gives apply many targets, and refuses them to a command that takes one', async () => {
    const cwd = project('url: [sqlite:a.db, sqlite:b.db]');
    await succeeds(['apply', '--yes'], { cwd });
    assert.deepEqual(databasesIn(cwd), ['a.db', 'b.db']);
    assert.match((await trueup(['inspect'], { cwd })).stderr, /names 2 databases/);
  });

  it("keeps the spec's variables from the sql command", async () => {
    await succeeds(['sql', 'SELECT 1'], { cwd: project('url: "sqlite::memory:"\nvariables: { a: 1 }') });
  });

  it('never gives run its specs', async () => {
    const cwd = project('url: sqlite:a.db');
    assert.deepEqual([(await trueup(['run', '--yes'], { cwd })).code, existsSync(join(cwd, 'a.db'))], [1, false]);
  });

  const faults = {
    'a misspelt key': ['exlude: [a]', [], /trueup\.yaml:3:1 .*"exlude"\n.*"exclude"/],
    'a misspelt key of an environment': [
      'environments: { p: { dney: a } }',
      [],
      /3:22 .* in environments\.p\n.*"deny"/,
    ],
    'an unknown lint': ['disable: [float-mony]', [], /"float-money"\?/],
    'a misspelt environment': ['environments: { production: {} }', ['--env', 'prodution'], /Did you mean "production"/],
    'an empty --env': ['', ['--env', ''], /no environment ""/],
    'a second document': ['---\nversion: 1', [], /one document/],
    'a broken placeholder': ['variables: { a: "${A" }', [], /3:17: "\$\{" does not start/],
    'a missing file': ['', ['--config', 'gone.yaml'], /no such file/],
  };
  for (const [fault, [config, flags, message]] of Object.entries(faults)) {
    it(`explains ${fault}`, async () => {
      const { code, stderr } = await trueup(['validate', ...flags], { cwd: project(config) });
      assert.equal(code, 1);
      assert.match(stderr, message);
    });
  }

  const badValues = {
    'lockTimeout: soon': [/trueup\.yaml:4:14: lockTimeout is not a time/, '--lock-timeout=1s'],
    'concurrency: 65': [/trueup\.yaml:4:14: concurrency is not between 1 and 64/, '--concurrency=2'],
  };
  for (const [setting, [message, flag]] of Object.entries(badValues)) {
    it(`places ${setting}, unless a flag replaces it`, async () => {
      const cwd = project(`url: sqlite:a.db\n${setting}`);
      assert.match(exited(1, await trueup(['apply', '--yes'], { cwd })).stderr, message);
      await succeeds(['apply', '--yes', flag], { cwd });
    });
  }

  it('places an unknown hazard', async () => {
    const cwd = project('url: sqlite:a.db\nenvironments: { p: { deny: [blocks-reads, rewrite] } }');
    const { stderr } = exited(1, await trueup(['apply', '--yes', '--env', 'p'], { cwd }));
    assert.match(stderr, /trueup\.yaml:4:43: "rewrite" is not a hazard/);
  });

  it('gives each command the settings that it has flags for', async () => {
    const settingOfFlag = { schema: 'schemas', set: 'variables' };
    for (const [id, load] of Object.entries(commands)) {
      const names = Object.keys((await load()).default.flags ?? {}).map(
        (flag) => settingOfFlag[flag] ?? flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()),
      );
      const expected = names.filter((name) => configShape.fields.has(name) && !['url', 'each'].includes(name));
      // init reads no config, and the variables of sql are not the spec's.
      assert.deepEqual(SETTINGS_OF[id]?.toSorted() ?? [], ['init', 'sql'].includes(id) ? [] : expected.sort(), id);
    }
  });

  it('refuses --env where there is none', async () => {
    const cwd = folderWith({ '.git/HEAD': '', 'a.yaml': 'version: 1' });
    assert.match((await trueup(['validate', 'a.yaml', '--env', 'p'], { cwd })).stderr, /no trueup\.yaml/);
  });

  for (const config of [
    'environments: postgres://u:secret@h/d',
    'environments: { p: { url:postgres://u:secret@h/d } }',
    'postgres://u:secret@h/d: x',
  ]) {
    it(`does not quote the password of ${config.replace('secret', '...')}`, async () => {
      const { code, stderr } = await trueup(['validate'], { cwd: project(config) });
      assert.deepEqual([code, stderr.includes('secret')], [1, false]);
    });
  }
});

describe('anchorUrl', () => {
  const files = {
    'sqlite:a.db': '/my 100%;/a.db',
    'sqlite:../a.db?mode=ro': '/a.db',
    'sqlite://a%20b.db': '/my 100%;/a b.db',
    'sqlite:/abs/a.db': '/abs/a.db',
    'sqlite:///abs/a.db': '/abs/a.db',
    'sqlite::memory:': ':memory:',
    'SQLite://DB_DIR=data;DB_NAME=a': '/my 100%;/data/a.db',
    'SQLite://DB_NAME=a': '/my 100%;/a.db',
    'SQLite://DB_NAME=a;DB_DIR=/abs': '/abs/a.db',
  };
  for (const [url, file] of Object.entries(files)) {
    it(`finds ${url}`, () => assert.equal(parseAddress(anchorUrl(url, '/my 100%;')).file, file));
  }

  it("leaves a server's URL alone", () => assert.equal(anchorUrl('postgres://h/d', '/x'), 'postgres://h/d'));
});
