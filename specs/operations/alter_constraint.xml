<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Change a constraint, given whole as it is to be.">
  <parameters id="TABLE_DESC_P">
    <include part="table-name"/>
    <parameter id="TABLE_ONLY" gdatype="gboolean" modifier="only" providers="postgres" descr="Leave the tables that inherit from it alone."/>
  </parameters>
  <include part="constraints"/>
  <include part="changes"/>
</serv_op>
