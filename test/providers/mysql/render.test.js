import assert from 'node:assert/strict';
import { ServerOperation } from '../../../src/core/operation/server-operation.ts';
import { capabilitiesOf } from '../../../src/providers/mysql/capabilities.ts';
import { TableReader } from '../../../src/providers/mysql/catalog/tables.ts';
import { createTableSql } from '../../../src/providers/mysql/render/tables.ts';
import { targetFor } from '../../../src/providers/mysql/target.ts';
import { fileWith, trueup } from '../../support/cli.js';
import { rowsOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';
import { tableSpec } from './support.js';

const mysql8 = { provider: 'mysql', version: [8, 0, 36] };
const oneLine = (sql) => sql.replace(/\s+/g, ' ');

function operation(type, values, target = 'mysql') {
  const made = new ServerOperation(type, target);
  for (const [path, value] of Object.entries(values)) made.set(path, value);
  return made;
}

const rendered = [
  [
    'CREATE_DB',
    { '/DB_DEF_P/DB_NAME': 'a`b', '/DB_DEF_P/DB_CSET': 'latin1', '/DB_DEF_P/DB_COLLATION': 'latin1_bin' },
    'CREATE DATABASE `a``b` CHARACTER SET latin1 COLLATE latin1_bin',
  ],
  ['DROP_DB', { '/DB_DESC_P/DB_NAME': 'shop', '/DB_DESC_P/DB_IFEXISTS': true }, 'DROP DATABASE IF EXISTS shop'],
  [
    'CREATE_TABLE',
    {
      '/TABLE_DEF_P/TABLE_NAME': 't',
      '/TABLE_DEF_P/TABLE_TEMP': true,
      '/FIELDS_A/@COLUMN_NAME/0': 'a',
      '/FIELDS_A/@COLUMN_TYPE/0': 'gchararray',
      '/TABLE_OPTIONS_P/TABLE_UNION': 'x, y',
      '/TABLE_OPTIONS_P/TABLE_PACK_KEYS': '1',
      '/TABLE_OPTIONS_P/TABLE_DATA_DIR': '/d',
    },
    "CREATE TEMPORARY TABLE t ( a varchar(255) ) PACK_KEYS = 1 UNION = (x, y) DATA DIRECTORY = '/d'",
  ],
  [
    'COMMENT_TABLE',
    { '/TABLE_DESC_P/TABLE_NAME': 't', '/TABLE_DESC_P/TABLE_COMMENT': "it's" },
    "ALTER TABLE t COMMENT = 'it''s'",
  ],
  [
    'ADD_COLUMN',
    {
      '/COLUMN_DEF_P/TABLE_NAME': 't',
      '/COLUMN_DEF_P/COLUMN_NAME': 'a',
      '/COLUMN_DEF_P/COLUMN_UNIQUE': true,
      '/COLUMN_DEF_P/COLUMN_TYPE': 'int',
      '/COLUMN_DEF_P/COLUMN_AFTER': 'order',
    },
    'ALTER TABLE t ADD COLUMN a int AFTER `order`, ADD UNIQUE INDEX (a)',
  ],
  [
    'RENAME_COLUMN',
    { '/COLUMN_DEF_P/TABLE_NAME': 't', '/COLUMN_DEF_P/COLUMN_NAME': 'a', '/COLUMN_DEF_P/COLUMN_NAME_NEW': 'b' },
    'ALTER TABLE t RENAME COLUMN a TO b',
  ],
  [
    'RENAME_INDEX',
    { '/INDEX_DEF_P/INDEX_ON_TABLE': 't', '/INDEX_DEF_P/INDEX_NAME': 'a', '/INDEX_DEF_P/INDEX_NAME_NEW': 'b' },
    'ALTER TABLE t RENAME INDEX a TO b',
  ],
  [
    'CREATE_USER',
    { '/USER_DEF_P/USER_NAME': 'ann', '/USER_DEF_P/PASSWORD': "p'w" },
    "CREATE USER 'ann'@'%' IDENTIFIED BY 'p''w'",
  ],
  [
    'ALTER_USER',
    { '/USER_DEF_P/USER_NAME': 'ann', '/USER_DEF_P/CNX_LIMIT': -1 },
    "ALTER USER 'ann'@'%' WITH MAX_USER_CONNECTIONS 0",
  ],
  [
    'DROP_USER',
    { '/USER_DESC_P/USER_NAME': 'ann', '/USER_DESC_P/USER_HOST': 'localhost' },
    "DROP USER 'ann'@'localhost'",
  ],
];

describe('MySQL operations', () => {
  for (const [type, values, sql] of rendered) {
    it(`renders ${type}`, () =>
      assert.deepEqual(
        targetFor(mysql8)
          .render([operation(type, values)])
          .map(oneLine),
        [sql],
      ));
  }

  describeEngine('mysql', () => {
    it('comments on and renames a column, and keeps the rest of its definition', () =>
      withDatabase('mysql', async (connection) => {
        await connection.run("CREATE TABLE t (a varchar(5) CHARSET latin1 NOT NULL DEFAULT 'x')");
        const { provider } = connection.server;
        await connection.perform([
          operation(
            'COMMENT_COLUMN',
            {
              '/COLUMN_DESC_P/TABLE_NAME': 't',
              '/COLUMN_DESC_P/COLUMN_NAME': 'a',
              '/COLUMN_DESC_P/COLUMN_COMMENT': 'why',
            },
            provider,
          ),
          operation('RENAME_COLUMN', rendered.find(([type]) => type === 'RENAME_COLUMN')[1], provider),
        ]);
        assert.deepEqual(
          (await rowsOf(connection, 'SHOW FULL COLUMNS FROM t')).map((row) => row.toSpliced(7, 1)),
          [['b', 'varchar(5)', 'latin1_swedish_ci', 'NO', '', 'x', '', 'why']],
        );
      }));
  });
});

/** These follow the manual, as no server of this release is run by the tests. */
describe('MySQL 8', () => {
  it('reads what it prints, and writes it back', () => {
    const printed = [
      'CREATE TABLE `t` (',
      "  `a` int unsigned DEFAULT '1' /*!80023 INVISIBLE */,",
      "  `b` json NOT NULL DEFAULT (_utf8mb4'{}'),",
      '  `c` point NOT NULL /*!80003 SRID 4326 */,',
      '  `d` varbinary(2) DEFAULT 0xFF00,',
      '  `e` text CHARACTER SET utf8mb3,',
      '  KEY `i` (((`a` + 1)) DESC) /*!80000 INVISIBLE */,',
      '  FULLTEXT KEY `f` (`e`) /*!50100 WITH PARSER `ngram` */ ,',
      '  CONSTRAINT `k` FOREIGN KEY (`a`) REFERENCES `p` (`id`) ON DELETE RESTRICT,',
      '  CONSTRAINT `t_chk_1` CHECK ((`a` > 0)) /*!80016 NOT ENFORCED */',
      ") ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci /*!80016 ENCRYPTION='Y' */",
    ];
    const capabilities = capabilitiesOf(mysql8);
    const reader = new TableReader({
      database: 'shop',
      capabilities,
      defaultCollations: { utf8mb3: 'utf8mb3_general_ci' },
    });
    const { table, unknown } = reader.read('t', printed.join('\n'));
    assert.deepEqual(unknown, []);
    assert.deepEqual(createTableSql(table, capabilities).split('\n').slice(1), [
      '  a int unsigned INVISIBLE DEFAULT 1,',
      "  b json NOT NULL DEFAULT ('{}'),",
      '  c point NOT NULL SRID 4326,',
      '  d varbinary(2) DEFAULT 0xFF00,',
      '  e text CHARACTER SET utf8mb3 COLLATE utf8mb3_general_ci,',
      '  INDEX i ((a + 1) DESC) INVISIBLE,',
      '  FULLTEXT INDEX f (e) WITH PARSER ngram,',
      '  CONSTRAINT k FOREIGN KEY (a) REFERENCES p (id) ON DELETE RESTRICT,',
      '  CONSTRAINT t_chk_1 CHECK (a > 0) NOT ENFORCED',
      ") ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_0900_ai_ci ENCRYPTION = 'Y'",
    ]);
  });

  it("drops display widths, and makes a column's check the table's", async () => {
    const spec = fileWith(
      'spec.yaml',
      `version: 1\n${tableSpec(['{ name: a, type: int(5), check: a > 0 }', '{ name: b, type: uuid }'])}`,
    );
    const { stdout } = await trueup(['render', spec, '--provider', 'mysql']);
    assert.match(oneLine(stdout), /a int, b char\(36\), PRIMARY KEY \(id\), CONSTRAINT t_chk_1 CHECK \(a > 0\)/);
  });
});
