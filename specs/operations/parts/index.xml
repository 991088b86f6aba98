<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="INDEX_DEF_P">
    <parameter id="INDEX_NAME" nullok="FALSE" descr="The name of the index."/>
    <parameter id="INDEX_TYPE" values="UNIQUE|FULLTEXT|SPATIAL" descr="A plain index if absent."/>
    <parameter id="INDEX_METHOD" providers="postgres mysql" descr="Such as btree or hash."/>
    <parameter id="INDEX_PREDICATE" descr="The rows to index, as SQL."/>
    <parameter id="INDEX_TABLESPACE" providers="postgres" descr="The tablespace."/>
    <parameter id="INDEX_COMMENT" descr="A comment."/>
  </parameters>
  <include part="key-parts"/>
  <include part="options"/>
</serv_op>
