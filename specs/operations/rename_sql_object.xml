<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Rename a routine, trigger or other object written as SQL.">
  <parameters id="OBJECT_DESC_P">
    <include part="sql-object-name"/>
    <parameter id="OBJECT_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
