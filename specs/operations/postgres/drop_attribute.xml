<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Drop an attribute of a composite type, with the values that columns hold in it.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the type; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the type."/>
  </parameters>
  <parameters id="PART_P">
    <parameter id="NAME" nullok="FALSE" descr="The name of the attribute."/>
  </parameters>
</serv_op>
