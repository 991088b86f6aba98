<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Rename a table.">
  <parameters id="TABLE_DESC_P">
    <include part="table-name"/>
    <parameter id="TABLE_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
