<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Rename a composite or range type.">
  <parameters id="TYPE_DESC_P">
    <parameter id="TYPE_SCHEMA" descr="The schema of the type; the default one if absent."/>
    <parameter id="TYPE_NAME" nullok="FALSE" descr="The name of the type."/>
    <parameter id="TYPE_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
