import type { Session } from '../../../core/connection/session.ts';
import { nameKey, nameLabel } from '../../../core/schema/common.ts';
import type { ObjectOf } from '../../../core/schema/objects.ts';
import { groupBy, indexBy } from '../../../support/collections.ts';
import { isUsers, visibleName } from '../catalog/sql.ts';
import { ids } from '../model/ids.ts';
import { present } from '../model/parts.ts';
import { probeTable, type Probe } from '../reconcile/judge.ts';
import { namedRenderer } from '../render/pieces.ts';
import { invalid } from '../resolve/tables.ts';
import { literal, quoteAll, readName } from '../syntax.ts';
import type { PostgresKind } from './kind.ts';
import { alteredKeys, builtInNames, safeName, safeSchema, spellName, textSearchRule } from './text-search.ts';

type Configuration = ObjectOf<'textSearchConfiguration'>;
type Mappings = NonNullable<Configuration['mappings']>;

export interface Row {
  readonly parser: string;
  readonly mappings: Mappings | null;
}

const keyword = 'TEXT SEARCH CONFIGURATION';
const defaultParser = '"default"';
const parserName = visibleName('pg_ts_parser', 'prs', 'cfgparser');

/** The columns of a `Row`, over a row of pg_ts_config that is called `o`. */
const definition = `${parserName} AS parser,
  (SELECT json_object_agg(alias, dictionaries ORDER BY tokid) FROM ts_token_type(cfgparser)
    JOIN (SELECT maptokentype AS tokid, array_agg(mapdict::regdictionary::text ORDER BY mapseqno) AS dictionaries
      FROM pg_ts_config_map WHERE mapcfg = o.oid GROUP BY 1) maps USING (tokid)) AS mappings`;

const parserProbe: Probe = {
  before: `CREATE ${keyword} ${probeTable} (PARSER = `,
  after: ')',
  read: `SELECT ${parserName} FROM pg_ts_config WHERE cfgnamespace = pg_my_temp_schema()`,
};

const dictionariesProbe: Probe = {
  before: `${parserProbe.before}${defaultParser}); ALTER ${keyword} ${probeTable} ADD MAPPING FOR word WITH `,
  after: '',
  read: `SELECT string_agg(mapdict::regdictionary::text, ', ' ORDER BY mapseqno)
    FROM pg_ts_config_map JOIN pg_ts_config o ON o.oid = mapcfg WHERE cfgnamespace = pg_my_temp_schema()`,
};

export const textSearchConfiguration: PostgresKind<'textSearchConfiguration', Row> = {
  catalog: 'pg_ts_config',
  query: `SELECT oid, cfgnamespace AS namespace, cfgname AS name, pg_get_userbyid(cfgowner) AS owner, ${definition}
    FROM pg_ts_config o WHERE ${isUsers('pg_ts_config', 'o', 'cfgnamespace')}`,
  read: ({ parser, mappings }) => spelled({ parser, mappings: mappings ?? {} }),

  resolve(spec) {
    if (spec.parser !== undefined && spec.copy !== undefined)
      throw invalid(`The configuration ${nameLabel(spec)} has both a parser and a copy.`, 'Keep one of them.');
    return { parser: undefined, mappings: undefined, ...spelled(spec) };
  },

  // The server forgets what was copied, so a configuration that exists is compared with what its source has now.
  async complete(wanted, found, { session, catalog }) {
    const [own, existing] = [indexBy(wanted, nameKey), new Set(found.map(nameKey))];
    const sources = await readSources(found.length > 0 ? wanted.flatMap(({ copy }) => copy ?? []) : [], session);
    const inherit = (object: Configuration, copiers: readonly Configuration[]): Configuration => {
      const { copy, mappings, ...rest } = object;
      if (copy === undefined) return object;
      if (copiers.includes(object))
        throw invalid(`The configuration ${nameLabel(object)} is a copy of itself.`, 'Copy another, or give a parser.');
      const sibling = !builtInNames.has(copy) && own.get(nameKey(readName(copy, catalog.defaultSchema)));
      const exists = existing.has(nameKey(copiers[0] ?? object));
      const source = sibling ? inherit(sibling, [...copiers, object]) : exists && sources.get(copy);
      return source ? { ...rest, ...spelled({ ...source, mappings: { ...source.mappings, ...mappings } }) } : object;
    };
    return wanted.map((object) => inherit(object, []));
  },

  reconcile(found, wanted, { judge }) {
    const id = ids.of('textSearchConfiguration', found);
    if (wanted.copy !== found.copy) judge.doubt(id);
    const parser = judge.respelled(id, wanted.parser, found.parser, () => parserProbe);
    const mappings = Object.entries(found.mappings ?? {}).map(([token, has]) => {
      const wants = wanted.mappings?.[token] ?? [];
      const isSame =
        wants.length === has.length && judge.same(id, wants.join(', '), has.join(', '), () => dictionariesProbe);
      return [token, isSame ? wants : has] as const;
    });
    return { parser, mappings: present(Object.fromEntries(mappings)) };
  },

  simplify: safeSchema,
  facts: ({ parser, copy, mappings = {} }) => ({
    parser,
    copy,
    ...Object.fromEntries(Object.entries(mappings).map(([token, names]) => [`mappings.${token}`, names.join(', ')])),
  }),
  needs: ({ mappings = {} }, side) =>
    [...new Set(Object.values(mappings).flat())].map((name) => side.needs(`${literal(name)}::regdictionary`)),
  rule: textSearchRule,

  renderer: namedRenderer(keyword, {
    name: safeName,
    definition: ({ copy, parser = defaultParser }) =>
      copy === undefined ? `(PARSER = ${spellName(parser)})` : `(COPY = ${spellName(copy)})`,
    afterCreate: (object) =>
      mappingClauses(object, Object.keys(object.mappings ?? {})).map(
        (clause) => `ALTER ${keyword} ${safeName(object)} ${clause}`,
      ),
    clauses(object, attribute, attributes) {
      const tokens = alteredKeys('mappings', object.mappings ?? {}, attribute, attributes);
      return tokens && mappingClauses(object, tokens);
    },
  }),
};

/** A key may name several token types, as SQL does. An empty list says something only of a mapping that is copied. */
function spelled({ parser = defaultParser, copy, mappings = {} }: Partial<Configuration>): Partial<Configuration> {
  const ownParser = spellName(parser) === defaultParser ? undefined : spellName(parser);
  const entries = Object.entries(mappings)
    .filter(([, names]) => names.length > 0 || copy !== undefined)
    .flatMap(([key, names]) =>
      tokenTypes(ownParser ? key : key.toLowerCase()).map((token) => [token, names.map(spellName)] as const),
    );
  return (
    present({ parser: ownParser, copy: copy && spellName(copy), mappings: present(Object.fromEntries(entries)) }) ?? {}
  );
}

function tokenTypes(key: string): string[] {
  return key.split(',').map((token) => token.trim());
}

/** Those of these configurations that the server has, by SQL name. It takes one round trip. */
async function readSources(sqlNames: string[], session?: Session): Promise<Map<string, Partial<Configuration>>> {
  if (!session || sqlNames.length === 0) return new Map();
  const matches = [...new Set(sqlNames)].map((sql) => {
    const { schema, name } = readName(sql);
    const inPlace = schema ? `nspname = ${literal(schema)}` : 'pg_ts_config_is_visible(o.oid)';
    return `SELECT ${literal(sql)} WHERE cfgname = ${literal(name)} AND ${inPlace}`;
  });
  const rows = await session.query<Row & { source: string }>(`SELECT source, ${definition}
    FROM pg_ts_config o JOIN pg_namespace n ON n.oid = cfgnamespace, LATERAL (${matches.join(' UNION ')}) wanted (source)`);
  return new Map(rows.map(({ source, parser, mappings }) => [source, { parser, mappings: mappings ?? {} }]));
}

/** ALTER MAPPING also adds a mapping that is not there. */
function mappingClauses({ mappings = {} }: Configuration, keys: readonly string[]): string[] {
  const given = new Map(Object.entries(mappings));
  const byDictionaries = groupBy(keys, (key) => given.get(key)?.map(spellName).join(', ') ?? '');
  return [...byDictionaries].map(([names, own]) => {
    const tokens = quoteAll(own.flatMap(tokenTypes));
    return names === '' ? `DROP MAPPING IF EXISTS FOR ${tokens}` : `ALTER MAPPING FOR ${tokens} WITH ${names}`;
  });
}
