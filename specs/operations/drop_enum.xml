<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Drop an enum type.">
  <parameters id="ENUM_DESC_P">
    <parameter id="ENUM_SCHEMA" descr="The schema of the type; the default one if absent."/>
    <parameter id="ENUM_NAME" nullok="FALSE" descr="The name of the type."/>
    <parameter id="ENUM_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
