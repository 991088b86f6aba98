<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="OBJECT_DEF_P">
    <include part="sql-object-name"/>
    <parameter id="OBJECT_SQL" nullok="FALSE" descr="The whole CREATE statement."/>
    <parameter id="OBJECT_COMMENT" descr="A comment."/>
  </parameters>
  <include part="options"/>
</serv_op>
