<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Set columns in the rows of a table.">
  <parameters id="UPDATE_P">
    <include part="table-name"/>
    <parameter id="WHERE" descr="The rows to change, as SQL; all if absent."/>
    <parameter id="BATCH_SIZE" gdatype="guint" descr="Change this many rows at a time."/>
  </parameters>
  <gda_array id="ASSIGNMENTS_A" minitems="1" descr="What to set.">
    <gda_array_field id="COLUMN_NAME" nullok="FALSE" descr="The name of the column."/>
    <gda_array_field id="COLUMN_VALUE" nullok="FALSE" descr="The new value, as SQL."/>
  </gda_array>
</serv_op>
