<?xml version="1.0" encoding="UTF-8"?>
<serv_op extends="CREATE_TABLE" providers="sqlite" descr="Give a table a new definition, by copying its rows to a new one that takes its name.">
  <parameters id="COPY_P">
    <parameter id="COPY_FROM" descr="What to select the rows from, as SQL; the old table if absent."/>
    <parameter id="COPY_COUNTER" gdatype="gboolean" descr="Keep the AUTOINCREMENT counter."/>
  </parameters>
  <gda_array id="COPY_A" minitems="1" descr="What the new rows hold. Other columns take their defaults.">
    <gda_array_field id="COLUMN_NAME" nullok="FALSE" descr="A column of the new table, or rowid."/>
    <gda_array_field id="COLUMN_VALUE" nullok="FALSE" descr="Its value, as SQL over the old row."/>
  </gda_array>
  <sequence id="DROPPED_S" descr="The columns that go. The rebuild is refused if it would lose any other.">
    <parameter id="COLUMN_NAME" nullok="FALSE" descr="The name of the column."/>
  </sequence>
  <sequence id="TRIGGERS_S" descr="The table's triggers, to create again.">
    <parameter id="TRIGGER_SQL" nullok="FALSE" descr="The whole CREATE TRIGGER statement."/>
  </sequence>
</serv_op>
