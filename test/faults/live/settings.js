import { zones } from './zones.js';

const isolationLevels = ['repeatable read', 'serializable', 'read committed', 'read uncommitted'];
const mysqlLevels = isolationLevels.map((level) => `'${level.toUpperCase().replace(' ', '-')}'`);
const modes = ['', 'ANSI', 'TRADITIONAL', 'NO_BACKSLASH_ESCAPES', 'PAD_CHAR_TO_FULL_LENGTH', 'ALLOW_INVALID_DATES'];
const quoted = (texts) => texts.map((text) => `'${text}'`);

const mysqlChoices = {
  autocommit: [0],
  explicit_defaults_for_timestamp: [0],
  div_precision_increment: [0],
  group_concat_max_len: [4],
  sql_quote_show_create: [0],
  lc_time_names: quoted(['de_DE']),
  foreign_key_checks: [0],
  unique_checks: [0],
  sql_safe_updates: [1],
  sql_select_limit: [2],
  character_set_server: quoted(['latin1']),
};

/** What each setting may be besides its default, as SQL. */
const choices = {
  postgres: {
    DateStyle: quoted(['SQL, DMY', 'German', 'Postgres, MDY', 'ISO, YMD']),
    IntervalStyle: ['sql_standard', 'iso_8601', 'postgres_verbose'],
    extra_float_digits: [0, -3, 3],
    default_transaction_isolation: quoted(isolationLevels.slice(0, 2)),
    standard_conforming_strings: ['off'],
    transform_null_equals: ['on'],
    quote_all_identifiers: ['on'],
    client_encoding: ['LATIN1'],
  },
  mariadb: {
    ...mysqlChoices,
    sql_mode: quoted([...modes, 'EMPTY_STRING_IS_NULL', 'TIME_ROUND_FRACTIONAL', 'SIMULTANEOUS_ASSIGNMENT']),
    tx_isolation: mysqlLevels.slice(1),
    alter_algorithm: ['COPY'],
  },
  mysql: {
    ...mysqlChoices,
    sql_mode: quoted([...modes, 'TIME_TRUNCATE_FRACTIONAL', 'REAL_AS_FLOAT']),
    transaction_isolation: mysqlLevels.slice(1),
    old_alter_table: [1],
  },
  sqlite: {
    page_size: [512],
    auto_vacuum: ['full'],
    encoding: quoted(['UTF-16le']),
    journal_mode: ['wal'],
  },
};

/** Those that people often change, or that bear most on values. */
const common = /^(?:sql_mode|journal_mode|extra_float_digits|DateStyle|IntervalStyle|\w+_isolation)$/;

/** `zone` is the server's, and `clientZone` that of trueup's process. */
export function settingsFor(server, dice) {
  const variables = {};
  for (const [name, values] of Object.entries(choices[server])) {
    if (dice.chance(common.test(name) ? 0.5 : 0.12)) variables[name] = dice.pick(values);
  }
  return {
    zone: server === 'sqlite' ? 'UTC' : dice.pick(Object.keys(zones)),
    clientZone: dice.pick(Object.keys(zones)),
    pooled: server === 'postgres' && dice.chance(0.5),
    variables,
  };
}
