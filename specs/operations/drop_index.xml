<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Drop an index.">
  <parameters id="INDEX_DESC_P">
    <parameter id="INDEX_NAME" nullok="FALSE" descr="The name of the index."/>
    <parameter id="TABLE_SCHEMA" descr="The schema of the table; the default one if absent."/>
    <parameter id="INDEX_ON_TABLE" required="mysql" descr="The table."/>
    <parameter id="INDEX_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
  <parameters id="STEP_P">
    <parameter id="CONCURRENTLY" gdatype="gboolean" modifier="concurrently" providers="postgres" descr="Do it without blocking writes, outside a transaction."/>
  </parameters>
</serv_op>
