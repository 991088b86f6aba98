<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Create an extension.">
  <include part="extension"/>
  <parameters id="EXTENSION_DEF_P">
    <parameter id="EXTENSION_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
