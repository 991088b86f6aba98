// Nothing here opens a socket or asks a resolver.
import assert from 'node:assert/strict';
import { promisify } from 'node:util';
import { parseAddress } from '../../../src/core/connection/address.ts';
import { reachServer, tlsFailed } from '../../../src/core/connection/network.ts';
import { isPublicAddress, routesTo } from '../../../src/core/connection/routes.ts';

describe('the TLS of a URL that asks for none', () => {
  const addresses = {
    private: `127.0.0.1 127.255.0.1 0.0.0.0 10.0.0.0 10.255.255.255 172.16.0.0 172.31.255.255 192.168.1.1 100.64.0.0
      100.127.255.255 169.254.1.1 ::1 :: fe80::1%eth0 febf::1 fc00::1 fdff::1 ::ffff:10.0.0.1 ::ffff:7f00:1`,
    public: `203.0.113.5 9.255.255.255 11.0.0.0 172.15.255.255 172.32.0.0 192.169.0.0 100.63.255.255 100.128.0.0
      2001:db8::1 fe00::1 ::ffff:203.0.113.5 ::ffff:cb00:7105 64:ff9b::a00:1`,
  };
  for (const [kind, list] of Object.entries(addresses)) {
    it(`knows ${kind} addresses`, () => {
      for (const ip of list.split(/\s+/)) assert.equal(isPublicAddress(ip), kind === 'public', ip);
    });
  }

  it('goes by what a name stands for, and lets each route reach only its own addresses', async () => {
    const address = parseAddress('postgres://localhost/d', {});
    const found = ['203.0.113.5', '10.0.0.1', '203.0.113.6'].map((ip) => ({ address: ip, family: 4 }));
    const routes = await routesTo(address, address.tls, async () => found);
    const reached = routes.map(async ({ isPublic, socket }) => [
      isPublic,
      await promisify(socket.lookup)('localhost', {}),
    ]);
    assert.deepEqual(await Promise.all(reached), [
      [true, [found[0], found[2]]],
      [false, [found[1]]],
    ]);
  });

  /** The attempts that are made on a server whose TLS always fails, and the error if it comes to one. */
  async function attemptsOn(url) {
    const attempts = [];
    const error = await reachServer(parseAddress(url, {}), async ({ endpoint, tls }) => {
      attempts.push(tls ? (tls.rejectUnauthorized && tls.verifyIdentity ? 'verified' : 'encrypted') : 'plain');
      if (tls) throw tlsFailed(endpoint, new Error('self-signed certificate'));
    }).catch((failure) => failure);
    return { attempts, error };
  }

  for (const engine of ['postgres', 'mysql']) {
    const cases = [
      ['203.0.113.5/d', ['verified']],
      ['[2001:db8::1]/d', ['verified']],
      ['10.0.0.1/d', ['encrypted', 'plain']],
      ['127.0.0.1/d', ['plain']],
      ['203.0.113.5/d?socket=/run/db.sock', ['plain']],
      ['203.0.113.5/d?sslmode=prefer', ['encrypted', 'plain']],
      ['203.0.113.5/d?sslmode=require', ['encrypted']],
      ['203.0.113.5/d?sslmode=disable', ['plain']],
    ];
    for (const [place, expected] of cases) {
      it(`tries ${expected.join(', then ')} for ${engine}://${place}`, async () => {
        assert.deepEqual((await attemptsOn(`${engine}://${place}`)).attempts, expected);
      });
    }
  }

  it('goes by hostaddr, and says how to choose otherwise', async () => {
    const { error } = await attemptsOn('postgres://localhost/d?hostaddr=203.0.113.5');
    assert.match(`${error.code} ${error.hint}`, /^tls-failed .*sslrootcert=.*sslmode=require.*sslmode=disable/);
  });
});
