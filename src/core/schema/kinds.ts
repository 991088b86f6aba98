import type { EngineName } from '../../support/engines.ts';

/** One key of an object. Its type, its shape in a spec and its place in an operation all follow from this. */
export type KindField = {
  /** One sentence, for editors. */
  readonly about: string;
  /** The id of the operation's parameter that holds it. For a list or a map, that of the rows and then of their parameters. */
  readonly path: readonly [string, ...string[]];
  readonly required?: true;
} & (
  | { readonly type: 'name' | 'text' | 'flag' | 'names' | 'list' }
  /** Texts, or lists of them, by key. An alter names one entry as `field.key`. */
  | { readonly type: 'map' | 'multimap' }
  /** SQL over the columns of the object's table, which follows their renames. */
  | { readonly type: 'condition' }
  | { readonly type: 'choice'; readonly values: readonly string[] }
);

/** What all code outside the providers knows about one kind of object. */
export interface KindInfo {
  /** The top-level list of a spec that holds it. */
  readonly section: string;
  /** What messages call it. Its operation types are CREATE_, ALTER_, DROP_ and RENAME_ with this in upper case. */
  readonly noun: string;
  /** What an engine without it is said to lack, if not the plural of the noun. */
  readonly feature?: string;
  /** What editors say of its list, if not the plural of the noun. */
  readonly about?: string;
  readonly engines: readonly EngineName[];
  /** What holds it. One that is on a table has a `table` key, and is filtered, renamed and dropped with that table. */
  readonly home: 'database' | 'schema' | 'table';
  /** The keys that tell apart two objects of the same schema and name. */
  readonly identity?: readonly string[];
  /** Kinds with the same value here cannot have objects of the same name. */
  readonly namespace?: 'relation' | 'type';
  /** Its name alone identifies it, and every file that needs it may list it. */
  readonly repeatable?: true;
  /** A spec that lacks its list leaves these objects alone, so that specs which are older than the kind stay right. */
  readonly onlyWhenStated?: true;
  /** The operation types that do not follow from the noun. Null stands for an action that SQL lacks. */
  readonly operations?: Readonly<Partial<Record<'create' | 'drop' | 'rename', string | null>>>;
  /**
   * Its keys besides `name`, `schema`, `comment`, `dependsOn` and the engines' options. A kind with nested parts has
   * none here, and the compiler then asks for its type, its shape and its codec.
   */
  readonly fields?: Readonly<Record<string, KindField>>;
}

const postgres = ['postgres'] as const;
const servers = ['postgres', 'mysql'] as const;
const everyEngine = ['postgres', 'mysql', 'sqlite'] as const;

/** The kinds that a `Schema` has a list for, in the order in which specs are written. */
export const kinds = {
  schema: {
    section: 'schemas',
    noun: 'schema',
    feature: 'schemas within a database',
    about: 'Schemas, which hold other objects.',
    engines: everyEngine,
    home: 'database',
    repeatable: true,
    fields: {},
  },
  extension: {
    section: 'extensions',
    noun: 'extension',
    engines: postgres,
    home: 'schema',
    repeatable: true,
    operations: { rename: null },
    fields: { version: { type: 'text', path: ['EXTENSION_VERSION'], about: 'Default: any installed version.' } },
  },
  enum: {
    section: 'enums',
    noun: 'enum',
    feature: 'named enum types',
    engines: postgres,
    home: 'schema',
    namespace: 'type',
    fields: { values: { type: 'list', path: ['VALUES_S', 'VALUE'], required: true, about: 'Its labels, in order.' } },
  },
  domain: { section: 'domains', noun: 'domain', engines: postgres, home: 'schema', namespace: 'type' },
  type: {
    section: 'types',
    noun: 'type',
    feature: 'composite and range types',
    engines: postgres,
    home: 'schema',
    namespace: 'type',
  },
  sequence: { section: 'sequences', noun: 'sequence', engines: servers, home: 'schema', namespace: 'relation' },
  table: { section: 'tables', noun: 'table', engines: everyEngine, home: 'schema', namespace: 'relation' },
  view: { section: 'views', noun: 'view', engines: everyEngine, home: 'schema', namespace: 'relation' },
  // It holds the objects of `sqlKinds`. Where an engine fires triggers in a set order, that is their order here.
  sqlObject: {
    section: 'sqlObjects',
    noun: 'SQL object',
    engines: everyEngine,
    home: 'schema',
    identity: ['kind', 'table', 'arguments'],
  },
  policy: {
    section: 'policies',
    noun: 'policy',
    feature: 'row-level security policies',
    engines: postgres,
    home: 'table',
    identity: ['table'],
    fields: {
      table: { type: 'name', path: ['TABLE_NAME'], required: true, about: 'The table whose rows it guards.' },
      command: {
        type: 'choice',
        values: ['all', 'select', 'insert', 'update', 'delete'],
        path: ['POLICY_COMMAND'],
        about: 'What it applies to. Default: all.',
      },
      restrictive: {
        type: 'flag',
        path: ['POLICY_RESTRICTIVE'],
        about: 'Whether a row must pass it as well as a permissive policy.',
      },
      roles: { type: 'names', path: ['ROLES_S', 'ROLE'], about: 'Whom it applies to. Default: everyone.' },
      using: { type: 'condition', path: ['POLICY_USING'], about: 'The condition on existing rows.' },
      check: { type: 'condition', path: ['POLICY_CHECK'], about: 'The condition on new rows.' },
    },
  },
  textSearchDictionary: {
    section: 'textSearchDictionaries',
    noun: 'text search dictionary',
    engines: postgres,
    home: 'schema',
    onlyWhenStated: true,
    fields: {
      template: { type: 'text', path: ['TEMPLATE'], required: true, about: 'Its template, as an SQL name.' },
      options: {
        type: 'map',
        path: ['SETTINGS_A', 'SETTING_NAME', 'SETTING_VALUE'],
        about: "The template's options, such as language or stopwords.",
      },
    },
  },
  textSearchConfiguration: {
    section: 'textSearchConfigurations',
    noun: 'text search configuration',
    engines: postgres,
    home: 'schema',
    onlyWhenStated: true,
    fields: {
      parser: { type: 'text', path: ['PARSER'], about: 'Its parser, as an SQL name. Default: the built-in one.' },
      copy: { type: 'text', path: ['COPY'], about: 'The configuration whose parser and mappings it starts from.' },
      mappings: {
        type: 'multimap',
        path: ['MAPPINGS_A', 'TOKEN_TYPE', 'DICTIONARY'],
        about: 'For each token type, the dictionaries to try in turn, as SQL names.',
      },
    },
  },
  grant: {
    section: 'grants',
    noun: 'grant',
    feature: 'grants that belong to a schema',
    about: 'Privileges.',
    engines: postgres,
    home: 'schema',
    identity: ['on', 'arguments', 'column', 'defaultFor', 'to'],
    onlyWhenStated: true,
    operations: { create: 'GRANT', drop: 'REVOKE', rename: null },
  },
} as const satisfies Record<string, KindInfo>;

/** The kinds that people know best as SQL. Each has its own list in a spec, and all share `sqlObjects` in a `Schema`. */
export const sqlKinds = {
  collation: { section: 'collations', noun: 'collation', engines: postgres, home: 'schema' },
  function: { section: 'functions', noun: 'function', engines: servers, home: 'schema' },
  procedure: { section: 'procedures', noun: 'procedure', engines: servers, home: 'schema' },
  aggregate: { section: 'aggregates', noun: 'aggregate', engines: postgres, home: 'schema' },
  operator: { section: 'operators', noun: 'operator', engines: postgres, home: 'schema' },
  cast: { section: 'casts', noun: 'cast', engines: postgres, home: 'database' },
  virtualTable: { section: 'virtualTables', noun: 'virtual table', engines: ['sqlite'], home: 'schema' },
  trigger: { section: 'triggers', noun: 'trigger', engines: everyEngine, home: 'table' },
  eventTrigger: { section: 'eventTriggers', noun: 'event trigger', engines: postgres, home: 'database' },
  rule: { section: 'rules', noun: 'rule', engines: postgres, home: 'table' },
  statistics: { section: 'statistics', noun: 'statistics', engines: postgres, home: 'schema' },
  event: { section: 'events', noun: 'event', engines: ['mysql'], home: 'schema' },
  publication: { section: 'publications', noun: 'publication', engines: postgres, home: 'database' },
} as const satisfies Record<string, KindInfo>;

export type Kind = keyof typeof kinds;
export type SectionOf<K extends Kind> = (typeof kinds)[K]['section'];

/** The kinds whose entries have this property. */
export type KindWith<Property extends keyof KindInfo> = {
  [K in Kind]: Property extends keyof (typeof kinds)[K] ? K : never;
}[Kind];

/** The lists that a spec may leave out, and so not manage. */
export type OptionalSection = SectionOf<KindWith<'onlyWhenStated'>>;

export type KindEntry = KindInfo & { readonly kind: Kind; readonly section: SectionOf<Kind> };

export const kindList = Object.entries(kinds).map(([kind, info]) => ({ kind, ...info })) as readonly KindEntry[];

export const optionalKinds = kindList.filter(({ onlyWhenStated }) => onlyWhenStated);

const byName = new Map<string, KindInfo>(Object.entries({ ...kinds, ...sqlKinds }));

/** By the name that filters and identities use. Undefined for a part of a table. */
export function kindNamed(name: string): KindInfo | undefined {
  return byName.get(name);
}

/** Whether objects of this kind are data types, which share their names. */
export function isTypeKind(name: string): boolean {
  return kindNamed(name)?.namespace === 'type';
}
