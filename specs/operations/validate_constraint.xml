<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Check the rows against a constraint that was added as NOT VALID.">
  <parameters id="CONSTRAINT_DESC_P">
    <include part="table-name"/>
    <parameter id="CONSTRAINT_NAME" nullok="FALSE" descr="The name of the constraint."/>
  </parameters>
</serv_op>
