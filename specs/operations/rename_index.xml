<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Rename an index.">
  <parameters id="INDEX_DEF_P">
    <parameter id="INDEX_NAME" nullok="FALSE" descr="The name of the index."/>
    <parameter id="TABLE_SCHEMA" descr="The schema of the table; the default one if absent."/>
    <parameter id="INDEX_ON_TABLE" required="mysql" descr="The table."/>
    <parameter id="INDEX_NAME_NEW" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
