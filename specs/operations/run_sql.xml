<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Run SQL as it is written.">
  <parameters id="SQL_P">
    <parameter id="SQL" nullok="FALSE" descr="The SQL."/>
    <parameter id="OUTSIDE_TRANSACTION" gdatype="gboolean" descr="The server refuses it inside a transaction."/>
    <parameter id="TRAIT" values="SETS_SESSION|LOCKS_TABLES|UNLOCKS_TABLES|BEGINS_TRANSACTION|WRITES_ROWS|CONCURRENT|SETS_ASIDE|PUTS_BACK" descr="What kind of statement it is. If this is left out, it is told from the SQL."/>
  </parameters>
</serv_op>
