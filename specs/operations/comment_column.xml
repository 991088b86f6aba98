<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Set the comment of a column, or remove it.">
  <parameters id="COLUMN_DESC_P">
    <include part="table-name"/>
    <parameter id="COLUMN_NAME" nullok="FALSE" descr="The name of the column."/>
    <parameter id="COLUMN_COMMENT" descr="A comment."/>
  </parameters>
</serv_op>
