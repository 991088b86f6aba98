<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Rename a column.">
  <parameters id="COLUMN_DEF_P">
    <include part="table-name"/>
    <include part="column"/>
    <parameter id="COLUMN_TYPE" descr="The type, for servers that must be told the whole definition."/>
    <parameter id="COLUMN_NAME_NEW" nullok="FALSE" alias="COLUMN_NEW_NAME" descr="The new name."/>
  </parameters>
  <include part="options"/>
</serv_op>
