<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Drop a database.">
  <include part="server"/>
  <parameters id="DB_DESC_P">
    <parameter id="DB_NAME" nullok="FALSE" descr="The name of the database."/>
    <parameter id="DB_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="DB_DIR" providers="sqlite" descr="The folder of the file."/>
  </parameters>
</serv_op>
