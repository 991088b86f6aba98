import assert from 'node:assert/strict';
import { withDatabase } from '../../src/providers/database.ts';
import { withRowsInline } from '../../src/features/saved-plans/inline-rows.ts';
import { desiredSchema, load } from '../../src/spec/spec.ts';
import { folderWith } from '../support/cli.js';

describe('rows that are written in from their file', () => {
  it('keep an empty field as NULL, except in a text column', async () => {
    const columns = '[{ name: id, type: int, primaryKey: true }, { name: n, type: int }, { name: s, type: string }]';
    const cwd = folderWith({
      'a.yaml': `version: 1\ntables: [{ name: a, columns: ${columns}, rows: a.csv }]`,
      'a.csv': 'id,n,s\n1,,',
    });
    const { tables } = await withDatabase('sqlite::memory:', async (database) => {
      await database.metaStore.update();
      return withRowsInline(await desiredSchema(await load('a.yaml', { cwd }), database.target), database);
    });
    assert.deepEqual(tables[0].rows.values.map(Object.fromEntries), [{ id: '1', n: null, s: '' }]);
  });
});
