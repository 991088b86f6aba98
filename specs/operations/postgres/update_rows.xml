<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="UPDATE_P">
    <parameter id="WITHOUT_TRIGGERS" gdatype="gboolean" descr="Keep the table's triggers, rules and row security out of it."/>
  </parameters>
</serv_op>
