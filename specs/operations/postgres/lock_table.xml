<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Keep every other session out of a table until the transaction ends.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the table; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the table."/>
  </parameters>
</serv_op>
