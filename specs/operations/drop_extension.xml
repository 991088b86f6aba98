<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Drop an extension.">
  <parameters id="EXTENSION_DESC_P">
    <parameter id="EXTENSION_SCHEMA" descr="The schema of the extension; the default one if absent."/>
    <parameter id="EXTENSION_NAME" nullok="FALSE" descr="The name of the extension."/>
    <parameter id="EXTENSION_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
