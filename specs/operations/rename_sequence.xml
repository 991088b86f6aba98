<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Rename a sequence.">
  <parameters id="SEQUENCE_DESC_P">
    <parameter id="SEQUENCE_SCHEMA" descr="The schema of the sequence; the default one if absent."/>
    <parameter id="SEQUENCE_NAME" nullok="FALSE" descr="The name of the sequence."/>
    <parameter id="SEQUENCE_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
