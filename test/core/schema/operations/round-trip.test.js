import assert from 'node:assert/strict';
import fc from 'fast-check';
import { fold } from '../../../../src/spec/operations/fold.ts';
import { writeOperationsXml, writeOperationsYaml } from '../../../../src/spec/operations/write.ts';
import { operationTypes } from '../../../../src/core/operation/specs.ts';
import { schemaToOperations } from '../../../../src/core/schema/operations/schema-to-operations.ts';
import {
  readUpdate,
  readValidation,
  updateRows,
  validateConstraint,
} from '../../../../src/core/schema/operations/statements.ts';
import { toEdits } from '../../../../src/core/schema/operations/to-edit.ts';
import { toOperation } from '../../../../src/core/schema/operations/to-operation.ts';
import { emptyTable } from '../../../../src/core/schema/table.ts';
import { providerNames } from '../../../../src/support/engines.ts';
import { fromXml, fromYaml } from '../../../spec/operations/helpers.js';
import { name, parts, schema, tableName, wholes } from './arbitraries.js';

const PART_KEYS = ['columns', 'primaryKey', 'uniques', 'checks', 'foreignKeys', 'exclusions', 'indexes', 'rows'];

function reread({ operations, problems }) {
  assert.deepEqual(problems, []);
  return operations;
}

const formats = {
  XML: (operations) => reread(fromXml(writeOperationsXml(operations))),
  YAML: (operations) => reread(fromYaml(writeOperationsYaml(operations))),
};

/** The edits that an operation reads as: on each provider, and after saving in each format. */
function readings(edit) {
  const operation = toOperation(edit);
  const saved = Object.values(formats).map((through) => toEdits(through([operation])[0]));
  return [...providerNames.map((provider) => toEdits(operation, provider)), ...saved];
}

function identity({ kind, object, table }) {
  const extra = { view: ['materialized'], policy: ['table'], sqlObject: ['kind', 'table', 'arguments'] }[kind] ?? [];
  return { kind, table, keys: ['schema', 'name', ...extra].map((key) => object[key]) };
}

describe('edits as operations', () => {
  for (const [kind, object] of Object.entries({ ...wholes, ...parts })) {
    const subjects = fc
      .tuple(object, tableName)
      .map(([one, table]) => ({ kind, object: one, ...(kind in parts && { table }) }));
    const holds = (check, numRuns) => fc.assert(fc.property(subjects, name, check), { seed: 3, numRuns });

    it(`carry all of a ${kind} that is created or altered`, () => {
      holds(
        (subject) => {
          const own = Object.entries(subject.object).filter(([key]) => !PART_KEYS.includes(key));
          const bare =
            kind === 'table' ? { ...emptyTable(subject.object), ...Object.fromEntries(own) } : subject.object;
          const alter = { action: 'alter', subject, attributes: ['comment', 'mysql.engine'] };
          for (const read of readings({ action: 'create', subject }))
            assert.deepEqual(read, [{ action: 'create', subject }]);
          for (const read of readings(alter))
            assert.deepEqual(read, [{ ...alter, subject: { ...subject, object: bare } }]);
        },
        kind === 'table' ? 100 : 30,
      );
    });

    it(`identify a ${kind} that is dropped or renamed`, () => {
      holds((subject, newName) => {
        const renames = kind === 'grant' || kind === 'extension' ? [] : [{ action: 'rename', subject, newName }];
        for (const edit of [{ action: 'drop', subject }, ...renames]) {
          const whole = kind === 'grant' || subject.object.name === undefined || (kind === 'column' && edit.newName);
          const seen = (one) => ({ ...one, subject: whole ? one.subject : identity(one.subject) });
          for (const read of readings(edit)) assert.deepEqual(read.map(seen), [seen(edit)]);
        }
      }, 15);
    });
  }

  for (const [format, through] of Object.entries(formats)) {
    it(`give a whole schema back through ${format}`, () => {
      const comesBack = (original) => {
        const { schema: folded, problems } = fold(through(schemaToOperations(original)));
        assert.deepEqual(problems, []);
        assert.deepEqual(folded, original);
      };
      fc.assert(fc.property(schema, comesBack), { seed: 4, numRuns: 30 });
    });
  }

  it("use only libgda's paths for a table that libgda can describe", () => {
    const object = {
      ...emptyTable({ name: 'Books' }),
      columns: [
        { name: 'id', type: 'int' },
        { name: 'isbn', type: 'char(13)', notNull: true },
      ],
      primaryKey: { columns: [{ name: 'id' }] },
      uniques: [{ columns: [{ name: 'isbn' }] }],
      mysql: { engine: 'Aria' },
    };
    const xml = toOperation({ action: 'create', subject: { kind: 'table', object } }, 'mysql').toXml();
    const used = Array.from(xml.matchAll(/(?:path|colid)="[^"]*?(\w+)"/g), ([, id]) => id);
    const expected =
      'TABLE_NAME TABLE_ENGINE TABLE_CSET FIELDS_A COLUMN_NAME COLUMN_TYPE COLUMN_PKEY COLUMN_NNUL COLUMN_UNIQUE';
    assert.equal([...new Set(used)].join(' '), expected);
  });

  it('carry a column whose name is empty', () => {
    const object = {
      ...emptyTable({ name: 't' }),
      columns: [{ name: '', type: '', using: '1' }],
      uniques: [{ columns: [{ name: '' }] }],
    };
    const edit = { action: 'create', subject: { kind: 'table', object } };
    for (const read of readings(edit)) assert.deepEqual(read, [edit]);
  });

  it('carry updates and validations', () => {
    const table = { schema: 'S', name: 'T' };
    const update = { table, assignments: [{ column: 'A', sql: '1' }], where: '"A" IS NULL', batchSize: 500 };
    const [first, second] = formats.XML([updateRows(update), validateConstraint(table, 'C')]);
    assert.deepEqual([readUpdate(first), readValidation(second)], [update, { table, name: 'C' }]);
  });

  it("include all of libgda's types", () => {
    const types =
      `CREATE_DB DROP_DB CREATE_TABLE DROP_TABLE RENAME_TABLE COMMENT_TABLE ADD_COLUMN DROP_COLUMN RENAME_COLUMN
      COMMENT_COLUMN CREATE_INDEX DROP_INDEX RENAME_INDEX CREATE_VIEW DROP_VIEW CREATE_USER ALTER_USER DROP_USER`.split(
        /\s+/,
      );
    for (const provider of ['postgres', 'mysql']) {
      assert.deepEqual(
        types.filter((type) => !operationTypes(provider).includes(type)),
        [],
      );
    }
  });
});
