import { renameName, dropName, checkIn } from './changes.js';

export function triggerFunction(code, declared = '') {
  return `CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ ${declared} BEGIN ${code}; RETURN NEW; END $$;`;
}

const fires = (table, argument = '') =>
  `CREATE TRIGGER t BEFORE INSERT ON ${table} FOR EACH ROW EXECUTE FUNCTION f(${argument});`;
const onBoth = (code) => ({
  body: triggerFunction(code) + fires('guest') + fires('room'),
  call: checkIn,
  change: renameName,
});
const plpgsql = (code, declared = '', head = 'f() RETURNS void') => ({
  body: `CREATE FUNCTION ${head} LANGUAGE plpgsql AS $$ DECLARE ${declared} BEGIN ${code}; END $$;`,
  call: `${checkIn}; SELECT f()`,
  change: renameName,
});

export const postgres = [
  {
    name: 'a field of NEW',
    ...onBoth('NEW.name := trim(NEW.name)'),
    breaks: /function f: .*guest\.name.*trigger t of guest/,
  },
  { name: "another table's branch", ...onBoth("IF TG_TABLE_NAME = 'room' THEN NEW.name := 'x'; END IF") },
  {
    name: "another table's ELSE",
    ...onBoth("IF TG_TABLE_NAME IN ('guest') THEN NEW.id := 1; ELSE NEW.name := 'x'; END IF"),
  },
  {
    name: "another table's WHEN",
    ...onBoth("CASE TG_TABLE_NAME WHEN 'room' THEN NEW.name := 'x'; ELSE NULL; END CASE"),
  },
  {
    name: 'what follows a CASE and a locking query',
    ...onBoth("CASE WHEN true THEN PERFORM 1 FROM log ORDER BY 1 FOR UPDATE; END CASE; NEW.name := 'x'"),
    breaks: /guest\.name/,
  },
  { name: 'what follows a RETURN', ...onBoth("IF TG_TABLE_NAME <> 'room' THEN RETURN NEW; END IF; NEW.name := 'x'") },
  { name: 'an event that fires no trigger', ...onBoth("IF TG_OP = 'DELETE' THEN PERFORM OLD.name; END IF") },
  {
    name: "the table's own branch",
    ...onBoth("IF TG_TABLE_NAME = 'room' THEN NEW.guest_id := 1; ELSIF NEW.id > 0 THEN NEW.name := 'x'; END IF"),
    breaks: /guest\.name/,
  },
  {
    name: 'a test for the old name of a table',
    ...onBoth("IF TG_TABLE_NAME = 'guest' THEN NEW.day := 1; END IF"),
    change: 'ALTER TABLE guest RENAME TO visitor',
    call: 'INSERT INTO room (id) VALUES (1)',
    breaks: /TG_TABLE_NAME/,
    silently: true,
  },
  {
    name: 'a body with a fault in a branch that is seldom taken',
    ...onBoth("IF NEW.id < 0 THEN DELETE FROM lost; END IF; NEW.name := 'x'"),
    breaks: /guest\.name/,
  },
  {
    name: 'a trigger function with no trigger',
    body: triggerFunction('DELETE FROM log'),
    change: 'DROP TABLE log',
    call: checkIn,
  },
  {
    name: 'a transition table',
    body: `${triggerFunction('PERFORM name FROM added')}
      CREATE TRIGGER t AFTER INSERT ON guest REFERENCING NEW TABLE AS added EXECUTE FUNCTION f();`,
    change: renameName,
    call: checkIn,
    breaks: /guest\.name/,
  },
  {
    name: "a built-in function's arguments",
    body: `ALTER TABLE guest ADD words tsvector; CREATE TRIGGER t BEFORE INSERT ON guest FOR EACH ROW
      EXECUTE FUNCTION tsvector_update_trigger(words, 'pg_catalog.simple', name);`,
    change: renameName,
    call: checkIn,
    breaks: /trigger guest\.t: .*guest\.name/,
  },
  {
    name: 'an argument that is put into SQL',
    body: triggerFunction("EXECUTE format('SELECT ($1).%I', TG_ARGV[0]) USING NEW") + fires('guest', "'name'"),
    change: renameName,
    call: checkIn,
    breaks: /guest\.name/,
  },
  {
    name: 'an argument that is only text',
    body: triggerFunction('INSERT INTO log (note) VALUES (TG_ARGV[0])') + fires('guest', "'name'"),
    change: renameName,
    call: checkIn,
  },
  {
    name: 'a column that a child inherits',
    body: `CREATE TABLE vip () INHERITS (guest); ${triggerFunction("NEW.name := 'x'")} ${fires('vip')}`,
    change: renameName,
    call: 'INSERT INTO vip (id) VALUES (1)',
    breaks: /vip\.name/,
  },
  { name: 'a variable', ...plpgsql('name := 1; PERFORM id FROM guest WHERE id = 1; PERFORM name', 'name int;') },
  {
    name: 'a variable that a new column clashes with',
    ...plpgsql('PERFORM id FROM guest WHERE id = title', 'title int;'),
    breaks: /both a variable and a column/,
  },
  {
    name: 'a field of a record',
    ...plpgsql('SELECT * INTO r FROM guest; PERFORM r.name', 'r record;'),
    breaks: /r\.name/,
  },
  {
    name: "a field of a loop's record",
    ...plpgsql('FOR r IN SELECT g.* FROM guest g LOOP PERFORM r.name; END LOOP', 'r record;'),
    breaks: /r\.name/,
  },
  { name: 'a field of a row type', ...plpgsql("r.name := 'x'", 'r guest%ROWTYPE;'), breaks: /guest\.name/ },
  { name: "a column's type", ...plpgsql('NULL', 'n guest.name%TYPE;'), breaks: /guest\.name/, silently: true },
  {
    name: 'a query that is called like a table',
    ...plpgsql('PERFORM (WITH guest AS (SELECT 1 AS name) SELECT name FROM guest)'),
  },
  {
    name: 'a unit of time',
    ...plpgsql("PERFORM extract(day FROM now()), interval '1' day FROM guest"),
    change: 'ALTER TABLE guest DROP day',
  },
  { name: 'a constant that is executed', ...plpgsql("EXECUTE 'SELECT name FROM guest'"), breaks: /guest\.name/ },
  {
    name: 'a temporary table of its own',
    ...plpgsql('CREATE TEMP TABLE IF NOT EXISTS guest (name int); PERFORM name FROM guest'),
    call: 'SELECT f()',
    change: 'ALTER TABLE public.guest RENAME name TO title',
  },
  {
    name: 'an upsert',
    ...plpgsql('INSERT INTO guest (id) VALUES (1) ON CONFLICT (id) DO UPDATE SET day = length(excluded.name)'),
    more: 'CREATE UNIQUE INDEX ON guest (id);',
    call: 'SELECT f()',
    breaks: /guest\.name/,
  },
  {
    name: 'a column after the values of an INSERT',
    ...plpgsql("INSERT INTO log VALUES (1, 'x')"),
    change: 'ALTER TABLE log ADD more int',
  },
  {
    name: 'a column before the values of an INSERT',
    ...plpgsql("INSERT INTO guest VALUES (1, '2')"),
    change: dropName,
    breaks: /other columns/,
    silently: true,
  },
  {
    name: 'a result that widens',
    ...plpgsql('RETURN QUERY SELECT * FROM log', '', 'f() RETURNS TABLE (a int, b varchar)'),
    change: 'ALTER TABLE log ADD more int',
    breaks: /3 columns in place of 2/,
  },
  {
    name: 'a sequence',
    ...plpgsql("PERFORM nextval('s')"),
    more: 'CREATE SEQUENCE s;',
    change: 'ALTER SEQUENCE s RENAME TO z',
    breaks: /sequence s/,
  },
  {
    name: 'a sequence that goes with its column',
    ...plpgsql("PERFORM nextval('log_n_seq')"),
    more: 'ALTER TABLE log ADD n serial;',
    change: 'ALTER TABLE log DROP n',
    breaks: /sequence log_n_seq/,
  },
  {
    name: 'a type',
    ...plpgsql("PERFORM 'a'::mood"),
    more: "CREATE TYPE mood AS ENUM ('a');",
    change: 'ALTER TYPE mood RENAME TO temper',
    breaks: /type mood/,
  },
  {
    name: 'an overload that is called',
    ...plpgsql('PERFORM g(1)'),
    more: "CREATE FUNCTION g(int) RETURNS int LANGUAGE sql AS 'SELECT 1'; CREATE FUNCTION g() RETURNS int LANGUAGE sql AS 'SELECT 1';",
    change: 'DROP FUNCTION g(int4)',
    breaks: /parameters of the function g/,
  },
  {
    name: 'an overload that is not called',
    ...plpgsql('PERFORM g(1)'),
    more: "CREATE FUNCTION g(int, int = 0) RETURNS int LANGUAGE sql AS 'SELECT 1'; CREATE FUNCTION g() RETURNS int LANGUAGE sql AS 'SELECT 1';",
    change: 'DROP FUNCTION g()',
  },
  {
    name: 'a table that moves to another schema',
    ...plpgsql('DELETE FROM log'),
    change: 'CREATE SCHEMA other; ALTER TABLE log SET SCHEMA other',
    breaks: /uses log/,
  },
  {
    name: 'a function in SQL, in another schema',
    body: "CREATE SCHEMA other; CREATE FUNCTION other.f() RETURNS text LANGUAGE sql AS 'SELECT name FROM public.guest';",
    change: renameName,
    call: 'SELECT other.f()',
    breaks: /function other\.f: .*guest\.name/,
  },
  {
    name: 'a function with a path of its own',
    body: `CREATE SCHEMA other; CREATE TABLE other.guest (name text);
      CREATE FUNCTION f() RETURNS text LANGUAGE sql SET search_path = other, public AS 'SELECT name FROM guest';`,
    change: renameName,
    call: 'SELECT f()',
  },
  {
    name: 'a result that only the server can judge',
    body: "CREATE FUNCTION f() RETURNS TABLE (a int, b varchar) LANGUAGE sql AS 'SELECT * FROM log';",
    change: 'ALTER TABLE log DROP note',
    call: 'SELECT f()',
    breaks: /function f: return type mismatch/,
  },
  {
    name: 'a rename in a block',
    ...plpgsql('PERFORM name FROM guest'),
    change: `DO $$ BEGIN IF true THEN ${renameName}; END IF; END $$`,
    breaks: /guest\.name/,
  },
  {
    name: 'a rename that is put together at run time',
    ...plpgsql('PERFORM name FROM guest'),
    change: "DO $$ BEGIN EXECUTE 'ALTER ' || 'TABLE guest RENAME name TO title'; END $$",
    breaks: /guest\.name/,
  },
  {
    name: 'a body that is mended at run time',
    ...plpgsql('PERFORM name FROM guest'),
    change: `${renameName}; DO $$ BEGIN EXECUTE replace(pg_get_functiondef('f'::regproc), ' name ', ' title '); END $$`,
  },
];
