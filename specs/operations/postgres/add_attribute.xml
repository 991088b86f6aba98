<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Add an attribute to a composite type.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the type; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the type."/>
  </parameters>
  <parameters id="PART_P">
    <parameter id="NAME" nullok="FALSE" descr="The name of the attribute."/>
    <parameter id="TYPE" nullok="FALSE" descr="Its type, as SQL."/>
    <parameter id="COLLATION" descr="Its collation."/>
    <parameter id="COMMENT" descr="Its comment."/>
  </parameters>
</serv_op>
