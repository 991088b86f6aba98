<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Create an enum type.">
  <include part="enum"/>
  <parameters id="ENUM_DEF_P">
    <parameter id="ENUM_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
