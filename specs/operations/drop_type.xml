<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Drop a composite or range type.">
  <parameters id="TYPE_DESC_P">
    <parameter id="TYPE_SCHEMA" descr="The schema of the type; the default one if absent."/>
    <parameter id="TYPE_NAME" nullok="FALSE" descr="The name of the type."/>
    <parameter id="TYPE_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
