<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Rename an enum type.">
  <parameters id="ENUM_DESC_P">
    <parameter id="ENUM_SCHEMA" descr="The schema of the type; the default one if absent."/>
    <parameter id="ENUM_NAME" nullok="FALSE" descr="The name of the type."/>
    <parameter id="ENUM_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
