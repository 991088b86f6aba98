<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Drop a sequence.">
  <parameters id="SEQUENCE_DESC_P">
    <parameter id="SEQUENCE_SCHEMA" descr="The schema of the sequence; the default one if absent."/>
    <parameter id="SEQUENCE_NAME" nullok="FALSE" descr="The name of the sequence."/>
    <parameter id="SEQUENCE_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
