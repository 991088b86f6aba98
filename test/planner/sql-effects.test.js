import assert from 'node:assert/strict';
import { effectsOf } from '../../src/planner/sql-effects.ts';
import { identifySubject, labelOf } from '../../src/core/schema/identity.ts';
import { dialectOf } from '../../src/core/sql/dialect.ts';

const cases = {
  postgres: {
    'DELETE FROM ONLY s."T" WHERE a': ['data-loss s.T'],
    'WITH gone AS MATERIALIZED (DELETE FROM a RETURNING *) INSERT INTO b SELECT * FROM gone': ['data-loss a'],
    'WITH x (n) AS (SELECT 1) UPDATE a SET b = (SELECT n FROM x WHERE true)': ['data-loss a.b'],
    'UPDATE a SET (b, c) = (1, 2), d = lower(d)': ['data-loss a.b', 'data-loss a.c', 'overwrites-values a.d'],
    'UPDATE a SET b = x.b FROM x WHERE x.id = a.id': ['overwrites-values a.b'],
    'UPDATE a SET b = b IS DISTINCT FROM c, d = 1': ['overwrites-values a.b', 'data-loss a.d'],
    'UPDATE a SET b = x.b FROM x': ['data-loss a.b'],
    'INSERT INTO a VALUES (1) ON CONFLICT (id) DO UPDATE SET b = 1': ['overwrites-values a'],
    'INSERT INTO a VALUES (1) ON CONFLICT DO NOTHING': [],
    'MERGE INTO a USING b ON a.id = b.id WHEN MATCHED THEN DELETE': ['data-loss a'],
    'DO $$ DECLARE n int; BEGIN IF n > 0 THEN DROP TABLE a; ELSE DELETE FROM b; END IF; END $$': [
      'data-loss a',
      'data-loss b',
    ],
    "DO $$ BEGIN x := CASE WHEN a THEN replace(b, 'c', '') END; END $$": [],
    'CREATE FUNCTION f() RETURNS void LANGUAGE sql AS $$ DELETE FROM a $$': [],
    'CREATE TABLE a (b int REFERENCES c ON DELETE CASCADE ON UPDATE CASCADE)': [],
    'SELECT * FROM a FOR UPDATE': [],
    'DROP TYPE mood CASCADE': ['data-loss mood'],
    'DROP TYPE mood': [],
    'ALTER TYPE address DROP ATTRIBUTE zip': ['data-loss address'],
    'DROP OWNED BY app': ['data-loss app'],
    'ALTER TABLE a ALTER b SET DATA TYPE character varying(3) COLLATE "C"': ['a.b character varying(3)'],
    'ALTER TABLE a ALTER b TYPE timestamp(0) with time zone, ALTER c SET NOT NULL': ['a.b timestamp(0) with time zone'],
  },
  mysql: {
    'REPLACE INTO a VALUES (1)': ['data-loss a'],
    'DELETE x FROM a x JOIN b USING (id)': ['data-loss a'],
    'UPDATE a JOIN b USING (id) SET a.c = b.d': ['overwrites-values a.c'],
    'INSERT INTO a VALUES (1) ON DUPLICATE KEY UPDATE b = 1': ['overwrites-values a'],
    '/*!40000 DROP TABLE a */': ['data-loss a'],
    'CREATE OR REPLACE TABLE a (b int)': ['data-loss a'],
    'ALTER IGNORE TABLE a ADD UNIQUE (b)': ['data-loss a'],
    'ALTER TABLE a CHANGE COLUMN b c int unsigned NOT NULL AFTER d, DROP KEY e': ['a.b int unsigned'],
    'ALTER TABLE a MODIFY b int AS (c + 1) STORED': ['data-loss a.b'],
    'SET STATEMENT max_statement_time = 1 FOR DELETE FROM a': ['data-loss a'],
    'CREATE TRIGGER t AFTER DELETE ON a FOR EACH ROW DELETE FROM b': [],
  },
  sqlite: {
    'INSERT OR REPLACE INTO a VALUES (1)': ['data-loss a'],
    'INSERT OR IGNORE INTO a VALUES (1)': [],
    'UPDATE OR REPLACE a SET id = id + 1': ['data-loss a', 'overwrites-values a.id'],
    "DELETE FROM 'a'": ['data-loss a'],
  },
};

describe('what SQL does to stored values', () => {
  for (const [provider, statements] of Object.entries(cases)) {
    for (const [sql, expected] of Object.entries(statements)) {
      it(`${provider}: ${sql}`, () => {
        const found = effectsOf(sql, dialectOf(provider)).flatMap(({ kind, hazard, edit }) => {
          if (hazard) return `${hazard.kind} ${hazard.object}`;
          return kind === 'retype' ? `${labelOf(identifySubject(edit.subject))} ${edit.subject.object.type}` : [];
        });
        assert.deepEqual(found, expected);
      });
    }
  }
});
