import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { operationTypes } from '../../../src/core/operation/specs.ts';
import { emptyCatalog } from '../../../src/core/schema/catalog.ts';
import { Filter } from '../../../src/core/schema/filter.ts';
import { kindList, sqlKinds } from '../../../src/core/schema/kinds.ts';
import { formOfEdit } from '../../../src/core/schema/operations/forms.ts';
import { manageTypes } from '../../../src/core/schema/operations/schema-to-operations.ts';
import { emptySchema } from '../../../src/core/schema/schema.ts';
import { select } from '../../../src/core/schema/selection.ts';
import { emptyTable } from '../../../src/core/schema/table.ts';
import { loadProvider } from '../../../src/providers/registry.ts';
import { engines } from '../../support/servers.js';

const inSpecs = [
  ...kindList.filter(({ kind }) => kind !== 'sqlObject'),
  ...Object.entries(sqlKinds).map(([kind, info]) => ({ kind, ...info })),
];

describe('the table of kinds', () => {
  it('names only operation types that are described', () => {
    const types = kindList.flatMap(({ kind }) =>
      ['create', 'alter', 'drop', 'rename'].flatMap((action) => formOfEdit({ action, subject: { kind } })?.type ?? []),
    );
    const known = operationTypes();
    assert.deepEqual(
      [...types, ...manageTypes.keys()].filter((type) => !known.includes(type)),
      [],
    );
  });

  it('has every kind in the manual', () => {
    const [spec, filters] = ['spec', 'filters'].map((page) => readFileSync(`docs/${page}.md`, 'utf8'));
    for (const { kind, section } of inSpecs) {
      assert.ok(section === 'tables' || spec.includes(`\`${section}\``), `docs/spec.md lacks ${section}`);
      assert.ok(filters.includes(`\`${kind}\``), `docs/filters.md lacks ${kind}`);
    }
  });

  for (const engine of engines) {
    it(`makes ${engine} refuse each kind that it lacks`, async () => {
      const { planning } = await loadProvider(engine);
      for (const { kind, section } of inSpecs.filter((entry) => !entry.engines.includes(engine))) {
        const lists =
          kind in sqlKinds ? { sqlObjects: [{ kind, name: 'x', sql: '' }] } : { [section]: [{ name: 'x' }] };
        assert.throws(
          () => planning.resolve({ ...emptySchema, ...lists }, emptyCatalog({ provider: engine })),
          { code: 'unsupported-feature' },
          kind,
        );
      }
    });
  }
});

describe('a filter, for the grants on the sequence of a column', () => {
  const cases = {
    'with a name of its own': [{ autoIncrement: true, postgres: { sequence: { name: 'tickets' } } }, 'tickets'],
    'whose name has an underscore': [{ type: 'bigserial' }, 'orders_line_no_seq'],
  };
  for (const [title, [column, name]] of Object.entries(cases)) {
    it(`goes by the table of one ${title}`, () => {
      const grants = [{ on: 'sequence', name, to: 'clerk', privileges: ['usage'] }];
      const orders = { ...emptyTable({ name: 'orders' }), columns: [{ name: 'line_no', type: 'int', ...column }] };
      const selected = (include) =>
        select({ ...emptySchema, tables: [orders], grants }, new Filter({ include })).grants;
      assert.deepEqual(selected(['table:orders']), grants);
      assert.deepEqual(selected(['table:orders_line']), []);
    });
  }
});
