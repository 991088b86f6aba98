<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres sqlite" trait="sets-aside" descr="Copy rows to a table that holds them until DROP_HOLDING_TABLE. It is unlogged on PostgreSQL, and temporary on SQLite.">
  <parameters id="TABLE_DEF_P">
    <include part="table-name"/>
  </parameters>
  <parameters id="SOURCE_P">
    <parameter id="SOURCE_SCHEMA" providers="postgres" descr="The schema of the source; the default one if absent."/>
    <parameter id="SOURCE_NAME" nullok="FALSE" descr="The table or sequence to select from."/>
    <parameter id="SOURCE_ONLY" gdatype="gboolean" providers="postgres" descr="Leave out the tables that inherit from it."/>
    <parameter id="WITH_NO_DATA" gdatype="gboolean" providers="postgres" descr="Take the columns, and no rows."/>
    <parameter id="WITHOUT_TRIGGERS" gdatype="gboolean" providers="postgres" descr="Keep the source's triggers, rules and row security out of it."/>
  </parameters>
  <gda_array id="COLUMNS_A" descr="The columns to hold; all of the source's if absent.">
    <gda_array_field id="COLUMN_NAME" nullok="FALSE" descr="The name of the column."/>
    <gda_array_field id="COLUMN_VALUE" descr="Its value, as SQL; the source's column of that name if absent."/>
  </gda_array>
</serv_op>
