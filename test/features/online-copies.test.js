import assert from 'node:assert/strict';
import { join } from 'node:path';
import { apply, inspect } from '../../src/index.ts';
import { folderWith } from '../support/cli.js';
import { runScript, specOf } from '../support/scenario.js';
import { forEachEngine, withDatabase } from '../support/servers.js';

const tables = (...names) => names.map((name) => `CREATE TABLE ${name} (id int);`).join(' ');

const triggers = {
  mysql: (name, body) => `CREATE TRIGGER ${name} AFTER INSERT ON t FOR EACH ROW ${body};`,
  sqlite: (name, body) => `CREATE TRIGGER ${name} AFTER INSERT ON t BEGIN ${body}; END;`,
  postgres: (name, body) => `
    CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NEW; END $$;
    CREATE TRIGGER ${name} AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION ${name}();`,
};
const into = (table) => `INSERT INTO ${table} (id) VALUES (NEW.id)`;

/** What each tool has in the database while it copies `t`. */
const copies = {
  mysql: {
    'pt-online-schema-change': tables('chosen_name') + triggers.mysql('pt_osc_shop_t_ins', into('`chosen_name`')),
    'gh-ost': tables('_t_gho', '_t_ghc', '_t_del'),
    Spirit: tables('_t_new', '_t_chkpnt', '_spirit_sentinel'),
    LHM: tables('lhmn_t') + triggers.mysql('lhmt_ins_t', into('lhmn_t')),
    OnlineSchemaChange: tables('__osc_new_t', '__osc_chg_t') + triggers.mysql('__osc_ins_t', into('__osc_chg_t')),
  },
  postgres: {
    'pg-osc':
      tables('pgosc_st_t_1f', 'pgosc_at_t_1f') +
      triggers.postgres('primary_to_audit_table_trigger', into('pgosc_at_t_1f')),
    pg_repack: `CREATE SCHEMA repack; CREATE TYPE repack.pk_7 AS (id int); CREATE TABLE repack.log_7 (id int, pk repack.pk_7);
      ${tables('repack.table_7')} ${triggers.postgres('repack_trigger', into('repack.log_7'))}`,
  },
  sqlite: {},
};

const id = '{ name: id, type: int }';
const specWith = (columns, more = '') => specOf(`version: 1\ntables: [{ name: t, columns: [${columns}] }, ${more}]`);
const ownTrigger = {
  mysql: [{ name: 'mine', sql: triggers.mysql('mine', 'SET @a = 1') }],
  postgres: [
    {
      name: 'mine',
      sql: 'CREATE TRIGGER mine BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()',
    },
  ],
};
const allow = ['data-loss'];

describe('a table that another tool is copying', () => {
  forEachEngine((engine) => {
    const given = (script, work) =>
      withDatabase(engine, async (connection) => {
        await runScript(connection, tables('t') + script);
        await work(connection);
      });
    const namesIn = ({ changes }) => changes.map(({ action, name }) => `${action} ${name}`);

    for (const [tool, script] of Object.entries(copies[engine])) {
      it(`keeps its shape, and what ${tool} has made`, () =>
        given(script + tables('_other_new'), async (connection) => {
          const applied = await apply(connection, await specWith(id, `{ name: u, columns: [${id}] }`), { allow });
          assert.deepEqual(namesIn(applied).sort(), ['create u', 'drop _other_new']);
          assert.match(applied.warnings.join(), new RegExp(`a run of ${tool}`));
          assert.deepEqual(
            (await inspect(connection)).text.match(/(?<=^ {2}- name: )\w+/gm).filter((name) => name !== 'repack'),
            ['t', 'u'],
          );

          const wider = specWith(`${id}, { name: a, type: int }`);
          const renamed = specOf(`version: 1\ntables: [{ name: s, renamedFrom: t, columns: [${id}] }]`);
          const guarded = specOf(
            `version: 1\ntables: [{ name: t, columns: [${id}] }]\ntriggers: ${JSON.stringify(ownTrigger[engine])}`,
          );
          for (const spec of [wider, renamed, guarded, specOf('version: 1\ntables: []')])
            await assert.rejects(apply(connection, await spec, { allow }), { code: 'table-being-copied' });
        }));
    }

    it('is no part of an undo', () =>
      given(tables('_t_gho', 'old'), async (connection) => {
        const notices = [];
        const undoDir = join(folderWith({}), 'undo');
        await apply(connection, await specWith(id), { allow, undoDir, onNotice: (text) => notices.push(text) });
        assert.deepEqual(notices, [`Saved 0 rows of old in ${undoDir}.`]);
      }));

    it('is no copy if the spec has it', () =>
      given(tables('_t_gho'), async (connection) => {
        const spec = await specWith(`${id}, { name: a, type: int }`, `{ name: _t_gho, columns: [${id}] }`);
        assert.deepEqual((await apply(connection, spec)).warnings, []);
      }));

    it('keeps a trigger that writes to an excluded table, and not one that only reads it', () =>
      given(
        tables('shadow', 'log') + triggers[engine]('mine', 'INSERT INTO log SELECT id FROM shadow'),
        async (connection) => {
          const options = { exclude: ['shadow'] };
          const spec = await specOf((await inspect(connection, options)).text);
          await runScript(connection, triggers[engine]('reader', 'INSERT INTO log SELECT id FROM shadow'));
          await apply(connection, spec, options);
          await runScript(connection, triggers[engine]('feeder', into('shadow')));
          await assert.rejects(apply(connection, spec, options), /feeder.*writes to shadow/);
        },
      ));
  });
});
