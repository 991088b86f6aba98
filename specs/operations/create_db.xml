<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Create a database.">
  <include part="server"/>
  <parameters id="DB_DEF_P">
    <parameter id="DB_NAME" nullok="FALSE" descr="The name of the database."/>
    <parameter id="DB_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
    <parameter id="DB_CSET" providers="postgres mysql" descr="The character set."/>
    <parameter id="DB_COLLATION" providers="mysql" descr="The default collation."/>
    <parameter id="DB_OWNER" providers="postgres" descr="The role that owns it."/>
    <parameter id="TEMPLATE" providers="postgres" descr="The database to copy."/>
    <parameter id="DB_TABLESPACE" providers="postgres" descr="Its default tablespace."/>
    <parameter id="DB_DIR" providers="sqlite" descr="The folder of the file."/>
  </parameters>
</serv_op>
