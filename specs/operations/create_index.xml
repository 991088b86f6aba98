<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Create an index.">
  <include part="index"/>
  <parameters id="INDEX_DEF_P">
    <parameter id="TABLE_SCHEMA" descr="The schema of the table; the default one if absent."/>
    <parameter id="INDEX_ON_TABLE" nullok="FALSE" descr="The table."/>
    <parameter id="TABLE_ONLY" gdatype="gboolean" modifier="only" providers="postgres" descr="Leave the tables that inherit from it alone."/>
    <parameter id="INDEX_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
    <parameter id="INDEX_TYPE" values="UNIQUE|FULLTEXT|SPATIAL" placeholder=" " descr="A plain index if absent."/>
  </parameters>
  <parameters id="STEP_P">
    <parameter id="CONCURRENTLY" gdatype="gboolean" modifier="concurrently" providers="postgres" descr="Do it without blocking writes, outside a transaction."/>
  </parameters>
</serv_op>
