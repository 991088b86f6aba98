<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Create a composite or range type.">
  <include part="type"/>
  <parameters id="TYPE_DEF_P">
    <parameter id="TYPE_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
