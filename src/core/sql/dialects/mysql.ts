import { type SqlDialect, wordSet } from './sql-dialect.ts';

/** The words of MySQL 5.7, 8 and 9 and of MariaDB are kept together, so that SQL written for one loads in the others. */
export const mysql: SqlDialect = {
  name: 'mysql',
  identifierQuote: '`',
  identifierOpeners: '`',
  folding: 'none',
  maxIdentifierLength: 64,
  identifierLengthUnit: 'characters',
  namesStartWithDigits: true,
  reservedWords: wordSet(`
    accessible add all alter analyze and as asc asensitive before between bigint binary blob both by call cascade case
    change char character check collate column condition constraint continue convert create cross current_date
    current_role current_time current_timestamp current_user cursor databases day_hour day_microsecond day_minute
    day_second dec decimal declare default delayed delete desc describe deterministic distinct distinctrow div double
    drop dual each else elseif enclosed escaped except exists exit explain false fetch float float4 float8 for force
    foreign from fulltext grant group having high_priority hour_microsecond hour_minute hour_second if ignore in index
    infile inner inout insensitive insert int int1 int2 int3 int4 int8 integer intersect interval into is iterate join
    key keys kill leading leave left like limit linear lines load localtime localtimestamp lock long longblob longtext
    loop low_priority master_ssl_verify_server_cert match maxvalue mediumblob mediumint mediumtext middleint
    minute_microsecond minute_second mod modifies natural no_write_to_binlog not null numeric on optimize optionally or
    order out outer outfile partition precision primary procedure purge range read read_write reads real references
    regexp release rename repeat replace require resignal restrict return revoke right rlike schemas
    second_microsecond select sensitive separator set show signal smallint spatial specific sql sql_big_result
    sql_calc_found_rows sql_small_result sqlexception sqlstate sqlwarning ssl starting straight_join table terminated
    then tinyblob tinyint tinytext to trailing trigger true undo union unique unlock unsigned update usage use using
    utc_date utc_time utc_timestamp values varbinary varchar varcharacter varying when where while with write xor
    year_month zerofill`),
  // Reserved by some releases only, or a function's name that is special before a parenthesis.
  cautionWords: wordSet(`
    adddate array bit_and bit_or bit_xor cast conversion count cube cume_dist curdate curtime database date_add date_sub
    delete_domain_id dense_rank do_domain_ids empty external extract first_value full function general generated get
    group_concat grouping groups ignore_domain_ids ignore_server_ids io_after_gtids io_before_gtids json_arrayagg
    json_objectagg json_table lag last_value lateral lead library manual master_bind master_demote_to_replica
    master_demote_to_slave master_heartbeat_period max median member mid min now nth_value ntile of offset
    optimizer_costs option over page_checksum parallel parse_vcol_expr percent_rank percentile_cont percentile_disc
    period portion position qualify rank recursive ref_system_id returning row row_number rows schema session_user slow
    sql_buffer_result sql_cache sql_no_cache st_collect stats_auto_recalc stats_persistent stats_sample_pages std stddev
    stddev_pop stddev_samp stored subdate substr substring sum sysdate system system_time system_user tablesample
    to_date trim value var_pop var_samp variance vector virtual window`),
  backslashEscapes: true,
  escapeStrings: false,
  dollarQuotes: false,
  charsetIntroducers: true,
  nestedComments: false,
  hashComments: true,
  executableComments: ['!'],
  customOperators: false,
  sessionVariables: true,
  placeholders: 'positional',
  namedPlaceholders: false,
  bodies: 'compound',
  clientCommands: 'delimiter',
  dropShrinksIndexes: true,
};

export const mariadb: SqlDialect = { ...mysql, name: 'mariadb', executableComments: ['!', 'M!'] };
