<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="POLICY_DEF_P">
    <include part="table-name"/>
    <parameter id="POLICY_NAME" nullok="FALSE" descr="The name of the policy."/>
    <parameter id="POLICY_COMMAND" values="ALL|SELECT|INSERT|UPDATE|DELETE" descr="What it applies to."/>
    <parameter id="POLICY_RESTRICTIVE" gdatype="gboolean" descr="It narrows what other policies allow."/>
    <parameter id="POLICY_USING" descr="The rows that may be seen, as SQL."/>
    <parameter id="POLICY_CHECK" descr="The rows that may be written, as SQL."/>
    <parameter id="POLICY_COMMENT" descr="A comment."/>
  </parameters>
  <sequence id="ROLES_S" descr="Whom it applies to; everyone if absent.">
    <parameter id="ROLE" nullok="FALSE" descr="A role."/>
  </sequence>
  <include part="options"/>
</serv_op>
