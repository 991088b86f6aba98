<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameter id="TABLE_SCHEMA" descr="The schema of the table; the default one if absent."/>
  <parameter id="TABLE_NAME" nullok="FALSE" descr="The name of the table."/>
</serv_op>
