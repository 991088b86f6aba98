<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="ENUM_DEF_P">
    <parameter id="ENUM_SCHEMA" descr="The schema of the type; the default one if absent."/>
    <parameter id="ENUM_NAME" nullok="FALSE" descr="The name of the type."/>
    <parameter id="ENUM_COMMENT" descr="A comment."/>
  </parameters>
  <sequence id="VALUES_S" descr="The labels, in order.">
    <parameter id="VALUE" nullok="FALSE" emptyok="TRUE" descr="A label."/>
  </sequence>
  <include part="options"/>
</serv_op>
