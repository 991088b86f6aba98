<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Drop a domain.">
  <parameters id="DOMAIN_DESC_P">
    <parameter id="DOMAIN_SCHEMA" descr="The schema of the domain; the default one if absent."/>
    <parameter id="DOMAIN_NAME" nullok="FALSE" descr="The name of the domain."/>
    <parameter id="DOMAIN_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
