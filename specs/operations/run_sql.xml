<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Run SQL as it is written.">
  <parameters id="SQL_P">
    <parameter id="SQL" nullok="FALSE" descr="The SQL."/>
    <parameter id="OUTSIDE_TRANSACTION" gdatype="gboolean" descr="The server refuses it inside a transaction."/>
  </parameters>
</serv_op>
