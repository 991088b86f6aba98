import { describeMigrations } from '../../support/scenario.js';
import { onMariadb } from './support.js';

const keyed = 'CREATE TABLE p (id int PRIMARY KEY);';
const words = ['end', 'date', 'year', 'value', 'rank', 'user', 'next', 'binary'].map((word) => `\`${word}\``);

/** A name, two schemas that are migrated to each other, and which servers have them. */
const pairs = [
  [
    'keywords as names in expressions',
    '',
    words.map((word) => `CREATE TABLE ${word} (${word} int, g int AS (IF(${word} > 1, 1, ${word})))`).join(';') +
      `; CREATE VIEW v AS SELECT ${words} FROM ${words}`,
  ],
  [
    'a function named like a built-in one',
    '',
    'CREATE FUNCTION `sum`(a int) RETURNS int NO SQL RETURN a; CREATE VIEW v AS SELECT `sum`(1) AS a',
  ],
  [
    'views that trade places',
    'CREATE VIEW a AS SELECT 1 AS x; CREATE VIEW b AS SELECT x FROM a',
    'CREATE VIEW b AS SELECT 1 AS x; CREATE VIEW a AS SELECT x FROM b',
  ],
  [
    'other storage engines',
    '',
    `CREATE TABLE a (i int NOT NULL) ENGINE=MyISAM; CREATE TABLE m (i int NOT NULL) ENGINE=MERGE UNION=(a) INSERT_METHOD=LAST;
     CREATE TABLE h (i int, KEY (i), KEY b (i) USING BTREE) ENGINE=MEMORY`,
  ],
  [
    'a foreign key to another parent',
    `${keyed} CREATE TABLE c (p int, FOREIGN KEY (p) REFERENCES p (id))`,
    'CREATE TABLE q (id int PRIMARY KEY); CREATE TABLE c (p int, FOREIGN KEY (p) REFERENCES q (id))',
  ],
  [
    'partitions in place of a foreign key',
    `${keyed} CREATE TABLE c (p int, FOREIGN KEY (p) REFERENCES p (id))`,
    `${keyed} CREATE TABLE c (p int) PARTITION BY HASH (p) PARTITIONS 2`,
  ],
  [
    'another column to partition by',
    'CREATE TABLE t (a int, b int) PARTITION BY HASH (a)',
    'CREATE TABLE t (b int) PARTITION BY HASH (b)',
  ],
  [
    'another column that counts',
    'CREATE TABLE t (a int PRIMARY KEY AUTO_INCREMENT, b int NOT NULL)',
    'CREATE TABLE t (a int NOT NULL, b int PRIMARY KEY AUTO_INCREMENT)',
  ],
  [
    'a prefix that becomes the whole column',
    'CREATE TABLE t (a text, KEY k (a(20)))',
    'CREATE TABLE t (a varchar(20), KEY k (a))',
  ],
  [
    'defaults in wide character sets',
    "CREATE TABLE t (e enum('é') CHARSET utf16 DEFAULT 'é')",
    "CREATE TABLE t (e enum('é','b') CHARSET ucs2 DEFAULT 'b')",
  ],
  [
    'a check that takes the name of a foreign key',
    `${keyed} CREATE TABLE c (p int, CONSTRAINT x FOREIGN KEY (p) REFERENCES p (id))`,
    `${keyed} CREATE TABLE c (p int, CONSTRAINT x CHECK (p > 0))`,
    onMariadb,
  ],
  [
    'names that pass between kinds',
    'CREATE TABLE a (i int); CREATE VIEW b AS SELECT 1; CREATE SEQUENCE c',
    'CREATE SEQUENCE a; CREATE TABLE b (i int); CREATE VIEW c AS SELECT 1',
    onMariadb,
  ],
  [
    'a view with common table expressions',
    keyed,
    `${keyed} CREATE VIEW v AS WITH c AS (SELECT id FROM p) SELECT RANK() OVER (ORDER BY id) AS r FROM c`,
    onMariadb,
  ],
];

describe('MySQL migrates to and from', () => {
  describeMigrations(
    'mysql',
    pairs.map(([name, current, desired, skipUnless]) => ({ name, current, desired, skipUnless })),
  );
});
