import type { ObjectOf } from '../../../core/schema/objects.ts';
import { isUsers, visibleName } from '../catalog/sql.ts';
import { ids } from '../model/ids.ts';
import { present } from '../model/parts.ts';
import { probeTable } from '../reconcile/judge.ts';
import { namedRenderer, settingList } from '../render/pieces.ts';
import { literal, quote, splitAtCommas, tokensOf } from '../syntax.ts';
import type { PostgresKind } from './kind.ts';
import { alteredKeys, safeName, safeSchema, spellName, textSearchRule } from './text-search.ts';

type Dictionary = ObjectOf<'textSearchDictionary'>;
type Row = { template: string; options: string | null };

const template = visibleName('pg_ts_template', 'tmpl', 'dicttemplate');

export const textSearchDictionary: PostgresKind<'textSearchDictionary', Row> = {
  catalog: 'pg_ts_dict',
  query: `SELECT oid, dictnamespace AS namespace, dictname AS name, pg_get_userbyid(dictowner) AS owner,
      ${template} AS template, dictinitoption AS options
    FROM pg_ts_dict o WHERE ${isUsers('pg_ts_dict', 'o', 'dictnamespace')}`,

  read(row) {
    // The server keeps the options as SQL: language = 'english', maxlen = 6.
    const entries = splitAtCommas(tokensOf(row.options ?? '')).map(
      ([name, , ...value]) => [name?.value ?? '', value.map((token) => token.value).join('')] as const,
    );
    return { template: spellName(row.template), ...(entries.length > 0 && { options: Object.fromEntries(entries) }) };
  },

  resolve({ template, options = {} }) {
    const entries = Object.entries(options).map(([name, value]) => [name.toLowerCase(), value] as const);
    return { template: spellName(template), options: present(Object.fromEntries(entries)) };
  },

  reconcile(found, wanted, { judge }) {
    const probe = {
      before: `CREATE TEXT SEARCH DICTIONARY ${probeTable} (TEMPLATE = `,
      after: `${optionList(found)})`,
      read: `SELECT ${template} FROM pg_ts_dict WHERE dictnamespace = pg_my_temp_schema()`,
    };
    const id = ids.of('textSearchDictionary', found);
    return { template: judge.respelled(id, wanted.template, found.template, () => probe) };
  },

  simplify: safeSchema,
  facts: ({ template, options = {} }) => ({
    template,
    ...Object.fromEntries(Object.entries(options).map(([name, value]) => [`options.${name}`, value])),
  }),
  // A thesaurus names another dictionary, which the server does not record.
  needs: ({ options }, side) => [side.needs(options?.dictionary && literal(options.dictionary))],
  rule: textSearchRule,

  renderer: namedRenderer('TEXT SEARCH DICTIONARY', {
    name: safeName,
    definition: (object) => `(TEMPLATE = ${spellName(object.template)}${optionList(object)})`,
    clauses({ options = {} }, attribute, attributes) {
      const given = new Map(Object.entries(options));
      // An option with no value is removed.
      const changes = alteredKeys('options', options, attribute, attributes)?.map((name) =>
        given.has(name) ? settingList({ [name]: given.get(name) ?? '' }) : quote(name),
      );
      return changes?.length ? [`(${changes.join(', ')})`] : changes;
    },
  }),
};

function optionList({ options = {} }: Dictionary): string {
  return present(options) ? `, ${settingList(options)}` : '';
}
