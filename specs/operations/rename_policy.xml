<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Rename a row security policy.">
  <parameters id="POLICY_DESC_P">
    <include part="table-name"/>
    <parameter id="POLICY_NAME" nullok="FALSE" descr="The name of the policy."/>
    <parameter id="POLICY_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
