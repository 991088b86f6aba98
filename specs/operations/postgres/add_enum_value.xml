<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Add a label to an enum.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the enum; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the enum."/>
  </parameters>
  <parameters id="PART_P">
    <parameter id="VALUE" descr="The new label."/>
    <parameter id="BEFORE" descr="The label that it goes before; it goes last if absent."/>
  </parameters>
</serv_op>
