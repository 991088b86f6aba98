<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Drop a schema.">
  <parameters id="SCHEMA_DESC_P">
    <parameter id="SCHEMA_NAME" nullok="FALSE" descr="The name of the schema."/>
    <parameter id="SCHEMA_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
