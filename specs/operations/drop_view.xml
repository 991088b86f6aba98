<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Drop a view.">
  <parameters id="VIEW_DESC_P">
    <parameter id="VIEW_SCHEMA" descr="The schema of the view; the default one if absent."/>
    <parameter id="VIEW_NAME" nullok="FALSE" descr="The name of the view."/>
    <parameter id="VIEW_MATERIALIZED" gdatype="gboolean" descr="It is a materialized view."/>
    <parameter id="VIEW_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
