<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Add a column.">
  <parameters id="COLUMN_DEF_P">
    <include part="table-name"/>
    <parameter id="TABLE_ONLY" gdatype="gboolean" modifier="only" providers="postgres" descr="Leave the tables that inherit from it alone."/>
    <parameter id="TABLE_IFEXISTS" gdatype="gboolean" modifier="ifExists" providers="postgres" descr="Do nothing if the table does not exist."/>
    <include part="column"/>
    <include part="column-keys"/>
    <include part="column-place"/>
    <parameter id="COLUMN_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
  <include part="options"/>
</serv_op>
