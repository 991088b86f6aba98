<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="SEQUENCE_DEF_P">
    <parameter id="SEQUENCE_SCHEMA" descr="The schema of the sequence; the default one if absent."/>
    <parameter id="SEQUENCE_NAME" nullok="FALSE" descr="The name of the sequence."/>
    <parameter id="SEQUENCE_TYPE" descr="The type of its numbers."/>
    <parameter id="SEQUENCE_START" descr="The first number."/>
    <parameter id="SEQUENCE_INCREMENT" descr="The step."/>
    <parameter id="SEQUENCE_MIN" descr="The lowest number."/>
    <parameter id="SEQUENCE_MAX" descr="The highest number."/>
    <parameter id="SEQUENCE_CACHE" descr="How many numbers are taken at once."/>
    <parameter id="SEQUENCE_CYCLE" gdatype="gboolean" descr="Start again at the limit."/>
    <parameter id="OWNER_TABLE" descr="The table of the column that owns it."/>
    <parameter id="OWNER_COLUMN" descr="The column that owns it."/>
    <parameter id="SEQUENCE_COMMENT" descr="A comment."/>
  </parameters>
  <include part="options"/>
</serv_op>
