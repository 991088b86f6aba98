<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Mark an object so that it is dropped with an extension.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the object; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the object."/>
  </parameters>
  <parameters id="PART_P">
    <parameter id="KIND" nullok="FALSE" values="INDEX|MATERIALIZED VIEW|ROUTINE|TRIGGER" descr="What the object is."/>
    <parameter id="TABLE_NAME" descr="The table of a trigger."/>
    <parameter id="ARGUMENTS" descr="A routine's argument types."/>
    <parameter id="EXTENSION" nullok="FALSE" descr="The name of the extension."/>
  </parameters>
</serv_op>
