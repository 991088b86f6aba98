<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Create a schema.">
  <include part="schema"/>
  <parameters id="SCHEMA_DEF_P">
    <parameter id="SCHEMA_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
