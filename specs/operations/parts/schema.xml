<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="SCHEMA_DEF_P">
    <parameter id="SCHEMA_NAME" nullok="FALSE" descr="The name of the schema."/>
    <parameter id="SCHEMA_COMMENT" descr="A comment."/>
  </parameters>
  <include part="options"/>
</serv_op>
