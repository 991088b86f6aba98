import { renameName, dropName, checkIn } from './body-cases/changes.js';
import { postgres, triggerFunction } from './body-cases/postgres.js';

/**
 * Each case has SQL that makes a `body`, a `change`, and a `call` that works beforehand. With `breaks`, the call fails
 * after the change, unless it goes wrong `silently`. Without, it still works, or else `after` does. With no call, the
 * body was broken already.
 */
export const tables = `
  CREATE TABLE guest (id int, name varchar(20), day int);
  CREATE TABLE room (id int, name varchar(20), guest_id int);
  CREATE TABLE log (id int, note varchar(20));`;

/** Statements that any engine can put in a trigger on `room`. */
const statements = [
  ['a column in a query', 'INSERT INTO log (note) SELECT name FROM guest', dropName, /guest\.name/],
  ['a column behind an alias', 'INSERT INTO log (note) SELECT g.name FROM guest g', dropName, /guest\.name/],
  ['a column that is set', "UPDATE guest SET name = 'x'", dropName, /guest\.name/],
  ['a column that is listed', "INSERT INTO guest (id, name) VALUES (1, 'x')", dropName, /guest\.name/],
  ['a column in a condition', "DELETE FROM guest WHERE id > 0 AND lower(name) = 'x'", dropName, /guest\.name/],
  ['a column of a subquery', 'INSERT INTO log (note) SELECT x.name FROM (SELECT * FROM guest) x', dropName, /x\.name/],
  ['a column of a join', 'INSERT INTO log (id) SELECT day FROM guest JOIN room USING (name)', dropName, /guest\.name/],
  ['a table', 'DELETE FROM log', 'DROP TABLE log', /uses log/],
  ['an INSERT by position', "INSERT INTO log VALUES (1, 'x')", 'ALTER TABLE log DROP COLUMN note', /2 values for 1/],
  [
    'a star that widens',
    'INSERT INTO log SELECT * FROM log2',
    'ALTER TABLE log2 ADD COLUMN more int',
    /3 values for 2/,
    'CREATE TABLE log2 (id int, note varchar(20));',
  ],
  [
    'a name that becomes ambiguous',
    'INSERT INTO log (id) SELECT day FROM guest, room',
    'ALTER TABLE room ADD COLUMN day int',
    /ambiguous/,
  ],
  [
    "another table's column",
    'INSERT INTO log (note) SELECT r.name FROM guest g JOIN room r ON r.guest_id = g.id',
    dropName,
  ],
  ["the trigger's own column", 'UPDATE guest SET id = length(NEW.name)', dropName],
  ['an alias', 'INSERT INTO log (id) SELECT id AS name FROM guest ORDER BY name', dropName],
  [
    'an alias with no AS',
    'INSERT INTO log (id) SELECT x.guest_id FROM (SELECT id + 1 guest_id FROM room) x',
    'ALTER TABLE room DROP COLUMN guest_id',
  ],
  ['an alias like a table', 'INSERT INTO log (note) SELECT guest.name FROM room guest', 'DROP TABLE guest'],
  ['a string and a comment', "UPDATE guest /* name */ SET id = length('guest.name')", dropName],
  ['an inner table', 'DELETE FROM guest WHERE EXISTS (SELECT 1 FROM room WHERE name IS NULL)', dropName],
  [
    'a column that moves to another table of the query',
    'INSERT INTO log (id) SELECT day FROM guest, room',
    'DROP TABLE guest; CREATE TABLE guest (id int); ALTER TABLE room ADD COLUMN day int',
  ],
  [
    'a table that a view stands in for',
    'INSERT INTO log (note) SELECT name FROM guest',
    'DROP TABLE guest; CREATE VIEW guest AS SELECT id, note AS name FROM log',
  ],
];

const triggerOn = {
  postgres: (sql) => `${triggerFunction(sql)} CREATE TRIGGER f AFTER INSERT ON room FOR EACH ROW EXECUTE FUNCTION f();`,
  mysql: (sql) => `CREATE TRIGGER f AFTER INSERT ON room FOR EACH ROW ${sql};`,
  sqlite: (sql) => `CREATE TRIGGER f AFTER INSERT ON room BEGIN ${sql}; END;`,
};

function common(engine) {
  const call = 'INSERT INTO room (id) VALUES (1)';
  const trigger = triggerOn[engine];
  const dropTrigger = engine === 'postgres' ? 'DROP FUNCTION f CASCADE;' : 'DROP TRIGGER f;';
  const reads = trigger('INSERT INTO log (note) SELECT name FROM guest');
  return [
    ...statements.map(([name, sql, change, breaks, more = '']) => {
      // SQLite itself refuses to drop a column that a trigger reads.
      const rebuilt = 'DROP TABLE guest; CREATE TABLE guest (id int, day int)';
      return {
        name,
        body: more + trigger(sql),
        change: engine === 'sqlite' && change === dropName ? rebuilt : change,
        call,
        breaks,
      };
    }),
    { name: 'a body that is dropped too', body: reads, change: `DROP TABLE guest; ${dropTrigger}`, call },
    {
      name: "a trigger's own table",
      body: reads,
      change: 'DROP TABLE guest; DROP TABLE room',
      call,
      after: 'SELECT 1',
    },
    {
      name: 'a body that is mended',
      body: reads,
      change: `DROP TABLE guest; ${dropTrigger} ${trigger('DELETE FROM log')}`,
      call,
    },
    {
      name: 'a body that is made again, and not mended',
      body: reads,
      change: `DROP TABLE guest; ${dropTrigger} ${trigger('INSERT INTO log (id) SELECT id FROM guest')}`,
      call,
      breaks: /uses guest/,
    },
    {
      name: 'a body that lacked a table',
      body: trigger('INSERT INTO lost SELECT name FROM guest'),
      change: 'DROP TABLE guest',
    },
    {
      name: 'a body that lacked a column',
      body: trigger('INSERT INTO log (id, note) SELECT lost, name FROM guest'),
      change: 'DROP TABLE log',
    },
    {
      name: "a column that falls to the outer query's",
      body: trigger('DELETE FROM log WHERE id IN (SELECT id FROM guest)'),
      change: 'ALTER TABLE guest DROP COLUMN id',
      call,
      breaks: /guest\.id/,
      silently: true,
    },
  ];
}

const procedure = (code) => ({
  body: `CREATE PROCEDURE f(id int) BEGIN ${code}; END;`,
  call: 'CALL f(1)',
  change: renameName,
});

const mysql = [
  {
    name: 'what follows a handler that returns',
    body: `CREATE FUNCTION f() RETURNS int READS SQL DATA BEGIN DECLARE EXIT HANDLER FOR NOT FOUND RETURN 0;
      RETURN (SELECT count(name) FROM guest); END;`,
    change: renameName,
    call: 'SELECT f()',
    breaks: /function f/,
  },
  {
    name: 'a field of NEW',
    body: 'CREATE TRIGGER f BEFORE INSERT ON guest FOR EACH ROW SET NEW.NAME = 1;',
    change: 'ALTER TABLE guest CHANGE name title varchar(20)',
    call: checkIn,
    breaks: /trigger f: .*guest\.NAME/,
  },
  {
    name: 'a new case for a column',
    ...procedure('DELETE FROM guest WHERE name = 1'),
    change: 'ALTER TABLE guest CHANGE name NAME text',
  },
  { name: 'a variable', ...procedure('DECLARE a, name int; SELECT name INTO a FROM guest') },
  {
    name: 'a cursor and a handler',
    ...procedure(`DECLARE c CURSOR FOR SELECT name FROM guest; DECLARE CONTINUE HANDLER FOR NOT FOUND SET @done = 1;
      l: LOOP OPEN c; LEAVE l; END LOOP l`),
    breaks: /procedure f: .*guest\.name/,
  },
  {
    name: 'an upsert',
    ...procedure('INSERT INTO guest SET id = 1 ON DUPLICATE KEY UPDATE name = 2'),
    breaks: /guest\.name/,
  },
  {
    name: 'an update of two tables',
    ...procedure('UPDATE room r JOIN guest g ON g.id = r.id SET g.name = 1'),
    breaks: /guest\.name/,
  },
  {
    name: 'a delete from two tables',
    ...procedure('DELETE r FROM room r JOIN guest g ON g.id = r.id WHERE r.name = 1'),
  },
  {
    name: 'a column added under an INSERT by position',
    ...procedure("INSERT INTO log VALUES (1, 'x')"),
    change: 'ALTER TABLE log ADD more int',
    breaks: /2 values for 3/,
  },
  {
    name: 'a column that moves under an INSERT by position',
    ...procedure("INSERT INTO log VALUES (1, '2')"),
    change: 'ALTER TABLE log MODIFY note varchar(20) FIRST',
    breaks: /other columns/,
    silently: true,
  },
  {
    name: 'variables that take a star',
    ...procedure('SELECT * INTO @a, @b FROM log LIMIT 1'),
    change: 'ALTER TABLE log ADD more int',
    breaks: /3 columns in place of 2/,
  },
  {
    name: 'a table that is swapped',
    ...procedure('DELETE FROM log'),
    change: 'CREATE TABLE n LIKE log; RENAME TABLE log TO o, n TO log',
  },
  {
    name: 'a table that is renamed',
    ...procedure('DELETE FROM log'),
    change: 'RENAME TABLE log TO o',
    breaks: /uses log/,
  },
  {
    name: 'a rename in a prepared statement',
    ...procedure('DELETE FROM guest WHERE name = 1'),
    change: `SET @s = IF(true, '${renameName}', 'DO 0'); PREPARE s FROM @s; EXECUTE s`,
    breaks: /guest\.name/,
  },
  {
    name: 'a procedure that is called',
    ...procedure('CALL g(1)'),
    more: 'CREATE PROCEDURE g(a int) DO 0;',
    change: 'DROP PROCEDURE g; CREATE PROCEDURE g(a int, b int) DO 0',
    breaks: /parameters of the procedure g/,
  },
  {
    name: 'a view',
    body: 'CREATE VIEW f AS SELECT name FROM guest;',
    change: renameName,
    call: 'SELECT * FROM f',
    breaks: /view f/,
  },
  {
    name: "a view's column",
    ...procedure('DELETE FROM log WHERE note IN (SELECT name FROM v)'),
    more: 'CREATE VIEW v AS SELECT name FROM guest;',
    change: 'CREATE OR REPLACE VIEW v AS SELECT id FROM guest',
    breaks: /v\.name/,
  },
  {
    name: 'an event',
    body: 'CREATE EVENT f ON SCHEDULE EVERY 1 DAY DISABLE DO DELETE FROM guest WHERE name = 1;',
    change: renameName,
    call: 'DELETE FROM guest WHERE name = 1',
    breaks: /event f/,
  },
];

const sqlite = [
  {
    name: 'a rename that SQLite follows',
    body: triggerOn.sqlite('UPDATE guest SET name = 1'),
    change: renameName,
    call: 'INSERT INTO room (id) VALUES (1)',
  },
  {
    name: 'a rename that SQLite follows, and then a drop',
    body: 'CREATE VIEW f AS SELECT name FROM guest;',
    change: 'ALTER TABLE guest RENAME TO visitor; DROP TABLE visitor',
    call: 'SELECT * FROM f',
    breaks: /view f/,
  },
  {
    name: 'a column added under an INSERT by position',
    body: triggerOn.sqlite("INSERT INTO log VALUES (1, 'x')"),
    change: 'ALTER TABLE log ADD more int',
    call: 'INSERT INTO room (id) VALUES (1)',
    breaks: /2 values for 3/,
  },
  {
    name: 'a generated column under an INSERT by position',
    body: triggerOn.sqlite("INSERT INTO log VALUES (1, 'x')"),
    change: 'ALTER TABLE log ADD more int AS (id)',
    call: 'INSERT INTO room (id) VALUES (1)',
  },
  {
    name: 'the index of an upsert',
    body: `CREATE UNIQUE INDEX i ON log (id); ${triggerOn.sqlite('INSERT INTO log (id) VALUES (1) ON CONFLICT (id) DO NOTHING')}`,
    change: 'DROP INDEX i',
    call: 'INSERT INTO room (id) VALUES (1)',
    breaks: /trigger f: ON CONFLICT/,
  },
];

export function casesFor(engine) {
  return [...common(engine), ...{ postgres, mysql, sqlite }[engine]];
}
