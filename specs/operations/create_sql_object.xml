<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Create a routine, trigger or other object written as SQL.">
  <include part="sql-object"/>
  <parameters id="OBJECT_DEF_P">
    <parameter id="OBJECT_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
    <parameter id="OBJECT_OR_REPLACE" gdatype="gboolean" modifier="orReplace" descr="Replace it if it exists."/>
  </parameters>
</serv_op>
