<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Drop a check of a domain.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the domain; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the domain."/>
  </parameters>
  <parameters id="PART_P">
    <parameter id="NAME" nullok="FALSE" descr="The name of the check."/>
  </parameters>
</serv_op>
