import assert from 'node:assert/strict';
import { exited, fileWith, trueup } from '../../support/cli.js';
import { freshDatabase } from '../../support/fresh-database.js';
import { describeEngine } from '../../support/servers.js';

const specOf = (target) =>
  fileWith(
    'spec.yaml',
    `version: 1
tables: [{ name: invoice, columns: [{ name: id, type: serial, primaryKey: true }] }]
grants: [{ ${target}, to: public, privileges: [all] }]`,
  );

describeEngine('postgres', () => {
  describe('the target of a grant', () => {
    const database = freshDatabase('postgres');
    beforeEach(() => database.sql('CREATE TABLE invoice (id serial PRIMARY KEY); GRANT ALL ON invoice TO PUBLIC'));

    for (const [target, message, ...flags] of [
      ['on: table, name: invocie', /Did you mean "invoice"/],
      ['on: table, name: invocie', /Did you mean "invoice"/, '--include', 'invoice'],
      ['on: table, schema: sales, name: invoice', /table sales.invoice/],
      ['on: table, name: invoice, column: di', /column invoice.di/],
      ['on: sequence, name: invoice_seq', /sequence invoice_seq/],
      ['on: function, name: total', /function total/],
      ['on: schema, name: pubilc', /schema pubilc/],
    ]) {
      it(`must exist: ${target} ${flags.join(' ')}`, async () => {
        assert.match(exited(3, await database.trueup('apply', specOf(target), '--yes', ...flags)).stderr, message);
        assert.deepEqual(await database.rows("SELECT has_table_privilege('public', 'invoice', 'select')"), [[true]]);
      });
    }

    it("may be a column's sequence, or a table that a filter leaves to others", async () => {
      exited(0, await database.trueup('plan', specOf('on: sequence, name: invoice_id_seq')));
      exited(0, await database.trueup('plan', specOf('on: table, name: queue'), '--exclude', 'queue'));
    });

    it('is doubted by validate if it looks misspelt', async () => {
      const { stdout } = exited(1, await trueup(['validate', specOf('on: table, name: invocie'), '--strict']));
      assert.match(stdout, /unknown table "invocie"/);
    });
  });
});
