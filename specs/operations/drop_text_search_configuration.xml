<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Drop a text search configuration.">
  <parameters id="CONFIGURATION_DESC_P">
    <parameter id="TEXT_SEARCH_CONFIGURATION_SCHEMA" descr="The schema of the configuration; the default one if absent."/>
    <parameter id="TEXT_SEARCH_CONFIGURATION_NAME" nullok="FALSE" descr="The name of the configuration."/>
    <parameter id="TEXT_SEARCH_CONFIGURATION_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
