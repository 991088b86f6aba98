<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Drop a table.">
  <parameters id="TABLE_DESC_P">
    <include part="table-name"/>
    <parameter id="TABLE_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="TABLE_TEMP" gdatype="gboolean" modifier="temporary" providers="mysql" descr="It lasts only for the session."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres mysql" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
