<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <sequence id="CHECKS_S" descr="Check constraints.">
    <parameter id="CONSTRAINT_NAME" descr="The name; the engine's default if absent."/>
    <parameter id="CHECK_SQL" nullok="FALSE" descr="The condition, as SQL."/>
    <parameter id="CONSTRAINT_COMMENT" descr="A comment."/>
    <include part="options"/>
  </sequence>
</serv_op>
