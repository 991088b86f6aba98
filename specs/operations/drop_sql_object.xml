<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Drop a routine, trigger or other object written as SQL.">
  <parameters id="OBJECT_DESC_P">
    <include part="sql-object-name"/>
    <parameter id="OBJECT_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
