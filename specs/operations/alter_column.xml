<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Change a column, given whole as it is to be.">
  <parameters id="COLUMN_DEF_P">
    <include part="table-name"/>
    <parameter id="TABLE_ONLY" gdatype="gboolean" modifier="only" providers="postgres" descr="Leave the tables that inherit from it alone."/>
    <include part="column"/>
    <include part="column-place"/>
  </parameters>
  <include part="options"/>
  <include part="changes"/>
</serv_op>
