<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="TABLE_DEF_P">
    <include part="table-name"/>
    <parameter id="TABLE_COMMENT" descr="A comment."/>
    <parameter id="TABLE_TABLESPACE" providers="postgres" descr="The tablespace."/>
  </parameters>
  <parameters id="TABLE_OPTIONS_P" providers="mysql">
    <parameter id="TABLE_ENGINE" descr="The storage engine."/>
    <parameter id="TABLE_CSET" descr="The default character set."/>
    <parameter id="TABLE_COLLATION" descr="The default collation."/>
    <parameter id="TABLE_AUTOINC_VALUE" gdatype="guint64" descr="The first automatic number."/>
    <parameter id="TABLE_AVG_ROW_LENGTH" gdatype="guint64" descr="The expected length of a row."/>
    <parameter id="TABLE_MIN_ROWS" gdatype="guint64" descr="The fewest rows expected."/>
    <parameter id="TABLE_MAX_ROWS" gdatype="guint64" descr="The most rows expected."/>
    <parameter id="TABLE_CHECKSUM" gdatype="gboolean" descr="Keep a checksum of the rows."/>
    <parameter id="TABLE_PACK_KEYS" descr="Whether indexes are packed: 0, 1 or DEFAULT."/>
    <parameter id="TABLE_DELAY_KEY_WRITE" gdatype="gboolean" descr="Write indexes when the table is closed."/>
    <parameter id="TABLE_PASSWORD" secret="TRUE" descr="Has no effect on current servers."/>
    <parameter id="TABLE_ROW_FORMAT" descr="Such as DYNAMIC or COMPRESSED."/>
    <parameter id="TABLE_UNION" descr="The tables of a MERGE table, as SQL."/>
    <parameter id="TABLE_INSERT_METHOD" descr="Where a MERGE table inserts: NO, FIRST or LAST."/>
    <parameter id="TABLE_DATA_DIR" descr="The folder for its rows."/>
    <parameter id="TABLE_INDEX_DIR" descr="The folder for its indexes."/>
  </parameters>
  <include part="options"/>
</serv_op>
