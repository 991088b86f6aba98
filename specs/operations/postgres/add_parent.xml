<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Make a table inherit from another, whose columns it must have.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the table; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the table."/>
  </parameters>
  <parameters id="PART_P">
    <parameter id="PARENT_SCHEMA" descr="The schema of the parent; the default one if absent."/>
    <parameter id="PARENT_NAME" nullok="FALSE" descr="The name of the parent."/>
  </parameters>
</serv_op>
