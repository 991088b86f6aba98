<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Give the multirange type and the constructors of a range type names that begin with trueup_old_, so that a new range type can have theirs.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the range type; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the range type."/>
  </parameters>
</serv_op>
