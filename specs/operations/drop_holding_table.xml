<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres sqlite" trait="puts-back" descr="Drop a table that CREATE_HOLDING_TABLE made, with its rows.">
  <parameters id="TABLE_DESC_P">
    <include part="table-name"/>
  </parameters>
</serv_op>
