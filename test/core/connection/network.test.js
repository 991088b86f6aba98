import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect as openSocket, createServer } from 'node:net';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { connect, parseAddress } from '../../../src/core.ts';
import { folderWith } from '../../support/cli.js';
import { describeEngine, describeNeeding, sharedServer, startMysql, startPostgres } from '../../support/servers.js';
import { installCertificates, makeCertificates } from '../../support/servers/certificates.js';
import { freePort } from '../../support/servers/process.js';

const password = 's3cret @/?%é';

const setups = {
  postgres: {
    start: (certificates) =>
      startPostgres({
        settings: { ssl: 'on', ssl_ca_file: 'ca.crt' },
        prepare: (data, owner) => {
          installCertificates(certificates, data, owner);
          const rules = [
            'local all all trust',
            'host all postgres all trust',
            'hostssl all certified all cert',
            'hostssl all strict all scram-sha-256',
            'host all ann all scram-sha-256',
          ];
          writeFileSync(join(data, 'pg_hba.conf'), rules.join('\n'));
        },
      }),
    accounts: `SET password_encryption = 'scram-sha-256';
      CREATE USER ann PASSWORD '${password}'; CREATE USER strict PASSWORD '${password}'; CREATE USER certified`,
    database: 'postgres',
    socketUrl: ({ folder, port }) => `postgres://postgres@/postgres?host=${folder}&port=${port}`,
    usesTls: async (connection) =>
      (await connection.query('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()'))[0].ssl,
    slow: 'SELECT pg_sleep(30)',
  },
  mysql: {
    start: (certificates) =>
      startMysql({
        settings: Object.fromEntries(
          Object.entries({ ca: 'ca.crt', cert: 'server.crt', key: 'server.key' }).map(([name, file]) => [
            `ssl-${name}`,
            join(certificates, file),
          ]),
        ),
      }),
    accounts: `CREATE USER ann@localhost IDENTIFIED BY '${password}';
      CREATE USER strict@localhost IDENTIFIED BY '${password}' REQUIRE SSL; CREATE USER certified@localhost REQUIRE X509`,
    database: 'information_schema',
    socketUrl: ({ socket }) => `mysql://root@localhost/?socket=${socket}`,
    usesTls: async (connection) => (await connection.query("SHOW STATUS LIKE 'Ssl_cipher'"))[0].Value !== '',
    slow: 'SELECT count(*) FROM (SELECT 1 UNION SELECT 2) t WHERE sleep(30) = 0',
  },
};

async function listen(host, onSocket) {
  const listener = createServer((socket) => onSocket(socket.on('error', () => {}))).listen(0, host);
  await once(listener, 'listening');
  return listener.unref();
}

describeNeeding(['openssl'], 'connecting over the network', () => {
  const certificates = folderWith();
  const file = (name) => encodeURIComponent(join(certificates, name));
  before(() => makeCertificates(certificates));

  for (const [engine, setup] of Object.entries(setups)) {
    describeEngine(engine, () => {
      let server;
      let underOtherName;
      let isOutdated;
      const itWithTls = (title, test) =>
        it(title, function () {
          return isOutdated ? this.skip() : test();
        });
      const url = ({
        user = 'ann',
        secret = password,
        place = `127.0.0.1:${server.port}`,
        database = setup.database,
        query = '',
      } = {}) => `${engine}://${user}:${encodeURIComponent(secret)}@${place}/${database}?${query}`;
      // With no environment, so that the developer's own settings play no part.
      const open = (text) => connect(parseAddress(text, {}));
      const usesTls = async (text) => {
        const connection = await open(text);
        return setup.usesTls(connection).finally(() => connection.close());
      };
      const failsWith = (text, code, pattern = /./) =>
        assert.rejects(open(text), (error) => {
          assert.equal(error.code, code, error.message);
          assert.match(`${error.message} ${error.hint}`, pattern);
          assert.doesNotMatch(inspect(error, { depth: 9 }), /s3cret/);
          return true;
        });

      before(async () => {
        server = await setup.start(certificates);
        const administrator = await open(`${server.url}/${setup.database}`);
        const [versions] = engine === 'mysql' ? await administrator.query('SELECT @@tls_version AS offered') : [];
        isOutdated = versions !== undefined && !/1\.[23]/.test(versions.offered);
        await administrator.run(setup.accounts).finally(() => administrator.close());
        underOtherName = await listen('127.0.0.2', (socket) => {
          const onward = openSocket(server.port, '127.0.0.1').on('error', () => socket.destroy());
          socket.pipe(onward).pipe(socket);
        });
      });
      after(async () => {
        underOtherName?.close();
        await server?.stop();
      });

      const trusted = `sslrootcert=${file('ca.crt')}`;
      const untrusted = `sslrootcert=${file('other-ca.crt')}`;
      const modes = [
        ['disable', 'sslmode=disable', false],
        ['allow', 'sslmode=allow', false],
        ['prefer', 'sslmode=prefer', true],
        ['require', 'sslmode=require', true],
        ['verify-ca', `sslmode=verify-ca&${trusted}`, true],
        ['verify-full', `sslmode=verify-full&${trusted}`, true],
      ];
      for (const [name, query, expected] of modes) {
        (expected ? itWithTls : it)(`uses ${expected ? '' : 'no '}TLS under ${name}`, async () =>
          assert.equal(await usesTls(url({ query })), expected),
        );
      }

      const refusals = [
        ['verify-ca with another authority', `sslmode=verify-ca&${untrusted}`],
        ['require with another authority', `sslmode=require&${untrusted}`],
        ['prefer with another authority', `sslmode=prefer&${untrusted}`],
        ["verify-full with the system's authorities", 'sslmode=verify-full'],
        ['ssl=true with a private authority', 'ssl=true'],
      ];
      for (const [name, query] of refusals) it(`refuses ${name}`, () => failsWith(url({ query }), 'tls-failed'));

      itWithTls("checks the server's name under verify-full alone", async () => {
        const place = `127.0.0.2:${underOtherName.address().port}`;
        assert.equal(await usesTls(url({ place, query: `sslmode=verify-ca&${trusted}` })), true);
        await failsWith(url({ place, query: `sslmode=verify-full&${trusted}` }), 'tls-failed', /127\.0\.0\.2/);
      });

      it('uses TLS 1.2 or later, or says that the server lacks it', async () => {
        assert.equal(await usesTls(url({ query: 'sslmode=prefer' })), !isOutdated);
        if (isOutdated) await failsWith(url({ query: 'sslmode=require' }), 'tls-failed', /before 1\.2/);
      });

      it('goes without TLS to a server that has none only under prefer', async () => {
        const plain = `${(await sharedServer(engine)).url}/${setup.database}`;
        assert.equal(await usesTls(`${plain}?sslmode=prefer`), false);
        await failsWith(`${plain}?sslmode=require`, 'tls-failed');
      });

      itWithTls('turns to TLS when the server insists', async () =>
        assert.equal(await usesTls(url({ user: 'strict' })), true),
      );

      itWithTls('shows a client certificate', async () => {
        const account = { user: 'certified', secret: '' };
        assert.equal(
          await usesTls(
            url({ ...account, query: `${trusted}&sslcert=${file('client.crt')}&sslkey=${file('client.key')}` }),
          ),
          true,
        );
        await failsWith(url({ ...account, query: trusted }), 'authentication-failed');
      });

      it('does not go on without a TLS file that it cannot read', () => {
        return failsWith(
          url({ query: `sslmode=prefer&sslcert=${file('missing.crt')}` }),
          'database-error',
          /missing\.crt/,
        );
      });

      itWithTls('cancels over TLS', async () => {
        const connection = await open(url({ user: 'strict', query: `sslmode=verify-full&${trusted}` }));
        const call = connection.run(setup.slow, { signal: AbortSignal.timeout(30) });
        await assert.rejects(call, { code: 'cancelled' }).finally(() => connection.close());
      });

      it('connects by a name', async () =>
        assert.equal(await usesTls(url({ place: `localhost:${server.port}` })), false));

      itWithTls('keeps to the versions of TLS that were asked for', () => {
        const query = 'sslmode=require&ssl_min_protocol_version=TLSv1.3&ssl_max_protocol_version=TLSv1.2';
        return failsWith(url({ query }), 'tls-failed');
      });

      it('connects through a Unix socket', async () => assert.equal(await usesTls(setup.socketUrl(server)), false));

      it('tries the next of several hosts', async () => {
        assert.equal(await usesTls(url({ place: `127.0.0.1:${await freePort()},127.0.0.1:${server.port}` })), false);
      });

      it('explains a wrong password', () =>
        failsWith(url({ secret: 's3cret-but-wrong' }), 'authentication-failed', /ann.*Check the user/s));

      // MySQL 8.4 answers about a third of unknown users with an error about a plugin.
      it('explains an unknown user', async () => {
        for (let number = 0; number < 20; number++) {
          const user = `nobody${number}`;
          await failsWith(url({ user }), 'authentication-failed', new RegExp(`${user}.*Check the user`, 's'));
        }
      });

      it('explains a missing database', () =>
        failsWith(`${server.url}/nowhere`, 'unknown-database', /nowhere.*db create/s));

      it('explains a server that is down', async () => {
        await failsWith(
          url({ place: `127.0.0.1:${await freePort()}` }),
          'server-unreachable',
          /127\.0\.0\.1:\d+: the connection was refused/,
        );
      });

      it('gives up on a server that never answers', async () => {
        const silent = await listen('127.0.0.1', (socket) => socket.resume());
        const address = {
          ...parseAddress(url({ place: `127.0.0.1:${silent.address().port}` }), {}),
          connectTimeout: 50,
        };
        await assert
          .rejects(connect(address), { code: 'server-unreachable', message: /did not answer/ })
          .finally(() => silent.close());
      });

      if (engine === 'postgres') {
        it('finds a password in the password file, or says that it wants one', async () => {
          const saved = process.env.PGPASSFILE;
          process.env.PGPASSFILE = join(certificates, 'pgpass');
          try {
            await failsWith(url({ secret: '' }), 'authentication-failed', /wants a password/);
            writeFileSync(process.env.PGPASSFILE, `127.0.0.1:*:*:ann:${password}\n`, { mode: 0o600 });
            assert.equal(await usesTls(url({ secret: '' })), false);
          } finally {
            if (saved === undefined) delete process.env.PGPASSFILE;
            else process.env.PGPASSFILE = saved;
          }
        });

        it('finds a password in the file that the URL names', async () => {
          writeFileSync(join(certificates, 'passwords'), `*:*:*:ann:${password}\n`, { mode: 0o600 });
          assert.equal(await usesTls(url({ secret: '', query: `passfile=${file('passwords')}` })), false);
        });

        it('logs in only in the ways that require_auth allows', async () => {
          for (const query of ['require_auth=md5,scram-sha-256', 'require_auth=!none'])
            assert.equal(await usesTls(url({ query })), false);
          await failsWith(url({ query: 'require_auth=!scram-sha-256' }), 'authentication-failed', /"scram-sha-256"/);
          await failsWith(
            url({ user: 'postgres', query: 'require_auth=scram-sha-256' }),
            'authentication-failed',
            /"none"/,
          );
        });

        it('connects to hostaddr, and checks the certificate against the host', async () => {
          const place = `127.0.0.2:${server.port}`;
          assert.equal(await usesTls(url({ place, query: `hostaddr=127.0.0.1&${trusted}` })), true);
          await failsWith(url({ place, query: `hostaddr=127.0.0.1&sslmode=verify-full&${trusted}` }), 'tls-failed');
        });

        it('insists on channel binding when told to', async () => {
          assert.equal(await usesTls(url({ query: 'sslmode=require&channel_binding=require' })), true);
          await failsWith(
            url({ query: 'sslmode=disable&channel_binding=require' }),
            'authentication-failed',
            /channel binding/,
          );
        });
      }
    });
  }
});
