<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Drop a row security policy.">
  <parameters id="POLICY_DESC_P">
    <include part="table-name"/>
    <parameter id="POLICY_NAME" nullok="FALSE" descr="The name of the policy."/>
    <parameter id="POLICY_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
