<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Add constraints to a table.">
  <parameters id="TABLE_DESC_P">
    <include part="table-name"/>
    <parameter id="TABLE_ONLY" gdatype="gboolean" modifier="only" providers="postgres" descr="Leave the tables that inherit from it alone."/>
  </parameters>
  <include part="constraints"/>
  <parameters id="STEP_P">
    <parameter id="NOT_VALID" gdatype="gboolean" modifier="notValid" providers="postgres" descr="Do not check the rows that are there."/>
    <parameter id="USING_INDEX" modifier="usingIndex" providers="postgres" descr="Make the key from this index."/>
  </parameters>
</serv_op>
