<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Change an index, given whole as it is to be.">
  <include part="index"/>
  <parameters id="INDEX_DEF_P">
    <parameter id="TABLE_SCHEMA" descr="The schema of the table; the default one if absent."/>
    <parameter id="INDEX_ON_TABLE" nullok="FALSE" descr="The table."/>
  </parameters>
  <include part="changes"/>
</serv_op>
