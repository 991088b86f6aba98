<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Add a check to a domain.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the domain; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the domain."/>
  </parameters>
  <parameters id="PART_P">
    <parameter id="NAME" descr="The name of the check."/>
    <parameter id="CONDITION" nullok="FALSE" descr="What VALUE must satisfy, as SQL."/>
    <parameter id="NOT_VALID" gdatype="gboolean" descr="Leave stored values unchecked."/>
    <parameter id="COMMENT" descr="Its comment."/>
  </parameters>
</serv_op>
