<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Create a row security policy.">
  <include part="policy"/>
  <parameters id="POLICY_DEF_P">
    <parameter id="POLICY_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
