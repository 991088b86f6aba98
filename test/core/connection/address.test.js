import assert from 'node:assert/strict';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describeAddress, parseAddress } from '../../../src/core/connection/address.ts';
import { listDataSources } from '../../../src/core/connection/address/data-sources.ts';
import { folderWith } from '../../support/cli.js';

/** The parts of an address that `expected` names, with its password and TLS mode laid flat. */
function partsOf(url, expected, environment = {}) {
  const address = parseAddress(url, environment);
  const flat = { ...address, password: address.password?.(), mode: address.tls?.mode, ca: address.tls?.ca };
  return Object.fromEntries(Object.keys(expected).map((key) => [key, flat[key]]));
}

describe('parseAddress', () => {
  const cases = [
    [
      'a plain URL',
      'postgres://ann:pw@db.example:6432/shop',
      { engine: 'postgres', user: 'ann', password: 'pw', host: 'db.example', port: 6432, database: 'shop' },
    ],
    ['a percent-encoded password', 'postgresql://ann:p%40s%2F%3F%25%C3%A9@h/d', { password: 'p@s/?%é' }],
    ['a password with a bare @, # and %', 'mysql://ann:p@ss#1%@h/d', { password: 'p@ss#1%', host: 'h', port: 3306 }],
    ['an encoded database name', 'mysql://h/my%20shop', { database: 'my shop' }],
    ['an IPv6 host', 'postgres://[2001:db8::1]:5433/d', { host: '2001:db8::1', port: 5433 }],
    ['an IPv6 host with no port', 'mariadb://u@[::1]/d', { host: '::1', port: 3306, provider: 'mariadb' }],
    ['several hosts', 'postgres://a:1,b:2/d', { host: 'a', fallbacks: [{ host: 'b', port: 2 }] }],
    ['a socket folder', 'postgres:///d?host=/run/pg&port=5433', { socket: '/run/pg/.s.PGSQL.5433' }],
    ['a socket folder as the host', 'postgres://u@%2Frun%2Fpg/d', { socket: '/run/pg/.s.PGSQL.5432' }],
    ['a MySQL socket', 'mysql://u@localhost/d?socket=/run/my.sock', { socket: '/run/my.sock' }],
    [
      'a JDBC URL',
      'jdbc:postgresql://h/d?user=u&password=p&currentSchema=s',
      { user: 'u', password: 'p', settings: { search_path: 's' } },
    ],
    ['a scheme that names a driver', 'postgresql+psycopg://u@h/d', { engine: 'postgres' }],
    ['blanks around it', ' postgres://h/d\n', { database: 'd' }],
    [
      'channel binding and an endpoint option',
      'postgres://h/d?sslmode=require&channel_binding=require&options=endpoint%3Dep-1',
      { mode: 'require', settings: { channel_binding: 'require', options: 'endpoint=ep-1' } },
    ],
    [
      "an application's pool settings",
      'postgres://h:6543/d?pgbouncer=true&connection_limit=1&supa=base-pooler.x',
      { settings: {} },
    ],
    ['TLS as JSON', 'mysql://h/d?ssl={"rejectUnauthorized":true}', { mode: 'verify-full' }],
    ['sslaccept', 'mysql://h/d?sslaccept=strict', { mode: 'verify-full' }],
    ["MySQL's spelling of a mode", 'mysql://h/d?ssl-mode=REQUIRED', { mode: 'require' }],
    ['the strictest of two TLS switches', 'mysql://h/d?useSSL=false&sslMode=VERIFY_IDENTITY', { mode: 'verify-full' }],
    [
      'an authority, which is then checked',
      'postgres://h/d?sslmode=require&sslrootcert=ca.pem',
      { mode: 'verify-ca', ca: 'ca.pem' },
    ],
    ["the system's authorities", 'postgres://h/d?sslrootcert=system', { mode: 'verify-full', ca: undefined }],
    ['no TLS mode, far away', 'postgres://db.example/d', { mode: 'prefer' }],
    ['no TLS mode, on loopback', 'postgres://127.0.0.1/d', { mode: 'allow' }],
    ['the strictest of a repeated mode', 'mysql://h/d?sslmode=verify-full&sslmode=disable', { mode: 'verify-full' }],
    [
      'direct TLS, which never goes without',
      'postgres://h/d?sslnegotiation=direct&sslmode=prefer',
      { mode: 'require' },
    ],
    ["Prisma's exact schema", 'postgres://h/d?schema=Shop', { settings: { search_path: '"Shop"' } }],
    ['an address for a host', 'postgres://h/d?hostaddr=10.0.0.1', { host: 'h', ip: '10.0.0.1' }],
    [
      "pgJDBC's settings",
      'jdbc:postgresql://h/d?reWriteBatchedInserts=true&loginTimeout=10&tcpKeepAlive=true&targetServerType=master',
      { settings: { target_session_attrs: 'primary' } },
    ],
    [
      "Connector/J's settings",
      'jdbc:mysql://h/d?cachePrepStmts=true&zeroDateTimeBehavior=round&enabledTLSProtocols=TLSv1.2&requireSSL=true',
      { settings: {}, mode: 'require' },
    ],
    ['a relative SQLite path', 'sqlite:data/my app.db', { engine: 'sqlite', file: 'data/my app.db' }],
    ['an absolute SQLite URL', 'sqlite:///var/my%20app.db?mode=ro', { file: '/var/my app.db', readOnly: true }],
    ['SQLite in memory', 'sqlite::memory:', { file: ':memory:' }],
    ["libgda's string for a file", 'SQLite://DB_DIR=data;DB_NAME=app', { file: 'data/app.db' }],
    [
      "libgda's string for a server",
      'PostgreSQL://bo:x%40y@HOST=h; PORT = 1;DB_NAME=a%3Bb;USE_SSL=TRUE',
      { user: 'bo', password: 'x@y', host: 'h', port: 1, database: 'a;b', mode: 'require' },
    ],
  ];
  for (const [name, url, expected] of cases) {
    it(`reads ${name}`, () => assert.deepEqual(partsOf(url, expected), expected));
  }

  it('fills gaps from the PG variables, and lets the URL win', () => {
    const environment = {
      PGHOST: 'h',
      PGPORT: '7',
      PGUSER: 'u',
      PGPASSWORD: 'p',
      PGDATABASE: 'other',
      PGSSLMODE: 'require',
    };
    const expected = { host: 'h', port: 7, user: 'u', password: 'p', database: 'd', mode: 'require' };
    assert.deepEqual(partsOf('postgres:///d', expected, environment), expected);
  });

  const withVariables = [
    ['PGREQUIRESSL', 'postgres://h/d', { PGREQUIRESSL: '1', PGSSLMODE: 'prefer' }, { mode: 'require' }],
    ["the URL's mode over PGREQUIRESSL", 'postgres://h/d?sslmode=disable', { PGREQUIRESSL: '1' }, { mode: 'disable' }],
    [
      'PGSSLMODE above USE_SSL',
      'PostgreSQL://HOST=h;USE_SSL=TRUE',
      { PGSSLMODE: 'verify-full' },
      { mode: 'verify-full' },
    ],
    ['PGHOSTADDR', 'postgres:///d', { PGHOST: 'h', PGHOSTADDR: '10.0.0.1' }, { host: 'h', ip: '10.0.0.1' }],
    [
      "MySQL's socket for localhost",
      'mysql:///d',
      { MYSQL_HOST: 'localhost', MYSQL_UNIX_PORT: '/s' },
      { socket: '/s' },
    ],
    ["the URL's host over that socket", 'mysql://localhost/d', { MYSQL_UNIX_PORT: '/s' }, { socket: undefined }],
    ['a whole URL, whatever is empty', 'postgres://h:1/d', { PGHOST: '', PGPORT: '', PGSERVICE: '' }, { host: 'h' }],
  ];
  for (const [name, url, environment, expected] of withVariables) {
    it(`follows ${name}`, () => assert.deepEqual(partsOf(url, expected, environment), expected));
  }

  const refusedVariables = [
    ['postgres://h/d', 'PGHOSTADDR', '10.0.0.1'],
    ['postgres://h', 'PGDATABASE', ''],
    ['postgres:///d', 'PGHOST', ''],
    ['postgres://h', 'PGSERVICE', ''],
    ['mysql:///d', 'MYSQL_HOST', ''],
    ['postgres://h/d', 'PGSSLMODE', 'verify'],
    ['postgres://h/d', 'PGREQUIRESSL', 'sure'],
    ['postgres://h/d', 'PGCHANNELBINDING', 'required'],
    ['postgres://h/d', 'PGGSSENCMODE', 'require'],
    ['postgres://h/d', 'PGREQUIREAUTH', 'scram'],
    ['postgres://h/d', 'PGREQUIREAUTH', 'md5,!none'],
    ['postgres://h/d', 'PGSSLCERTMODE', 'require'],
    ['postgres://h/d', 'PGSSLCRL', 'revoked.pem'],
    ['postgres://h/d', 'PGSSLCRLDIR', 'revoked'],
    ['postgres://h/d', 'PGSSLMINPROTOCOLVERSION', 'TLS1.3'],
    ['postgres://h/d', 'PGSSLNEGOTIATION', 'directly'],
    ['postgres:///d?host=/run/pg', 'PGREQUIREPEER', 'postgres'],
  ];
  for (const [url, variable, value] of refusedVariables) {
    it(`refuses ${url} with ${variable}="${value}", and names it`, () => {
      assert.throws(() => parseAddress(url, { [variable]: value }), { message: new RegExp(variable) });
    });
  }

  it('uses an authority in ~/.postgresql only where TLS is required', () => {
    const HOME = folderWith({ '.postgresql/root.crt': '' });
    const modes = ['', 'sslmode=prefer', 'sslmode=require'].map(
      (query) => parseAddress(`postgres://h/d?${query}`, { HOME }).tls.mode,
    );
    assert.deepEqual(modes, ['prefer', 'prefer', 'verify-ca']);
  });

  describe('with a service file', () => {
    const own =
      '# Shops\r\n[shop]\r\nhost=h\r\n  dbname=shop\r\ndbname=second\r\nsslmode=verify-full\r\n[other]\r\nport=9\r\n';
    const environment = {
      HOME: folderWith({ '.pg_service.conf': `${own}[bad]\npassword s3cret\n[typo]\nsslmod=require\n` }),
      PGSYSCONFDIR: folderWith({ 'pg_service.conf': '[shop]\nuser=hidden\n[blog]\ndbname=blog' }),
      PGSERVICE: 'shop',
      PGDATABASE: 'stray',
      PGSSLMODE: 'disable',
      PGPORT: '7',
    };

    it('puts the service before the variables, and the URL before both', () => {
      const expected = { host: 'h', port: 7, database: 'shop', mode: 'verify-full', user: undefined };
      assert.deepEqual(partsOf('postgres://', expected, environment), expected);
      assert.equal(parseAddress('postgres:///named', environment).database, 'named');
      assert.equal(parseAddress('postgres://?service=blog', environment).database, 'blog');
    });

    const failures = [
      [{ PGSERVICE: 'shops' }, { code: 'unknown-data-source' }],
      [{ PGSERVICEFILE: join(environment.HOME, 'missing') }, { message: /missing/ }],
      [{ PGSERVICE: 'typo' }, { hint: /sslmode/ }],
      [{ PGSERVICE: 'bad' }, (error) => error.position.line === 10 && !inspect(error).includes('s3cret')],
    ];
    for (const [changes, expected] of failures) {
      it(`does not go on without the service, given ${Object.keys(changes)} ${changes.PGSERVICE ?? ''}`, () => {
        assert.throws(() => parseAddress('postgres://', { ...environment, ...changes }), expected);
      });
    }
  });

  const refusals = [
    ['an empty schema', 'postgres://u:s3cret@h/d?schema=', /"schema" is empty/],
    ['a misspelt protection', 'postgres://u:s3cret@h/d?channel_binding=required', /channel_binding/],
    ['nothing', '', /empty/],
    ['an unknown engine', 'postgress://u:s3cret@h/d', /Did you mean "postgres"/],
    ['a misspelt parameter', 'postgres://u:s3cret@h/d?sslmod=require', /Did you mean "sslmode"/],
    ['an unknown TLS mode', 'postgres://u:s3cret@h/d?sslmode=yes-please', /TLS mode/],
    ['verify-ca with no authority', 'postgres://u:s3cret@h/d?sslmode=verify-ca', /sslrootcert/],
    ['a password with a bare slash', 'postgres://u:s3cret/x@h/d', /%2F/],
    ['a password with a bare question mark', 'postgres://u:s3cret?x@h/d', /%3F/],
    ['a port out of range', 'mysql://u:s3cret@h:99999/d', /port/],
    ['IPv6 with no brackets', 'postgres://u:s3cret@::1/d', /brackets/],
    ['a URL with no scheme', 'u:s3cret@h/d', /neither a URL/],
    ['a URL in quotes', '"postgres://u:s3cret@h/d"', /Remove the quotes/],
    ['a pasted command', "psql 'postgres://u:s3cret@h/d'", /the URL alone/],
    ['a variable that is not filled in', '${DATABASE_URL}', /did not fill in/],
    ['a bare file name', 'app.db', /sqlite:app\.db/],
  ];
  for (const [name, url, pattern] of refusals) {
    it(`refuses ${name}, and shows no password`, () => {
      assert.throws(
        () => parseAddress(url, { XDG_DATA_HOME: folderWith() }),
        (error) => pattern.test(`${error.message} ${error.hint}`) && !inspect(error).includes('s3cret'),
      );
    });
  }

  it('keeps the password out of every printed form', () => {
    const address = parseAddress('postgres://ann:s3cret@[::1]/d?sslpassword=s3cret', {});
    assert.equal(describeAddress(address), 'postgres://ann@[::1]:5432/d');
    assert.doesNotMatch(JSON.stringify(address) + inspect(address, { depth: 9 }), /s3cret/);
  });

  describe('with named data sources', () => {
    const source = (name, entries) =>
      `<section path="/apps/libgda/Datasources/${name}">${Object.entries(entries)
        .map(([key, value]) => `<entry name="${key}" type="string" value="${value}"/>`)
        .join('')}</section>`;
    const config = `<libgda-config>
      ${source('ledger', { Provider: 'MySQL', DSN: 'HOST=h;DB_NAME=books', Auth: 'USERNAME=kim;PASSWORD=a%3Bb', Description: 'In &amp; out' })}
      ${source('notes', { Provider: 'SQLite', DSN: 'DB_DIR=/data;DB_NAME=notes' })}
    </libgda-config>`;
    const home = (text) => ({ XDG_DATA_HOME: folderWith({ 'libgda/config': text }) });

    it('finds one by name', () => {
      const expected = { engine: 'mysql', database: 'books', user: 'kim', password: 'a;b' };
      assert.deepEqual(partsOf('ledger', expected, home(config)), expected);
      assert.equal(parseAddress('notes', home(config)).file, '/data/notes.db');
    });

    it('takes an account before the name', () => {
      const expected = { user: 'lee', password: 'x' };
      assert.deepEqual(partsOf('lee:x@ledger', expected, home(config)), expected);
    });

    it('lists them', () => assert.equal(listDataSources(home(config))[0].description, 'In & out'));

    it('suggests the nearest name', () => {
      assert.throws(() => parseAddress('leger', home(config)), {
        code: 'unknown-data-source',
        hint: 'Did you mean "ledger"?',
      });
    });

    it('names a config file that is broken', () => {
      assert.throws(() => parseAddress('ledger', home('<libgda-config><section>')), { code: 'invalid-data-sources' });
    });
  });
});
