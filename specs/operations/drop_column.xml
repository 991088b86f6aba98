<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Drop a column.">
  <parameters id="COLUMN_DESC_P">
    <include part="table-name"/>
    <parameter id="TABLE_ONLY" gdatype="gboolean" modifier="only" providers="postgres" descr="Leave the tables that inherit from it alone."/>
    <parameter id="COLUMN_NAME" nullok="FALSE" descr="The name of the column."/>
    <parameter id="COLUMN_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
