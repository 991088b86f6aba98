<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Set the comment of a table, or remove it.">
  <parameters id="TABLE_DESC_P">
    <include part="table-name"/>
    <parameter id="TABLE_COMMENT" descr="A comment."/>
  </parameters>
</serv_op>
