<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Rename a schema.">
  <parameters id="SCHEMA_DESC_P">
    <parameter id="SCHEMA_NAME" nullok="FALSE" descr="The name of the schema."/>
    <parameter id="SCHEMA_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
