<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Rename a constraint.">
  <parameters id="CONSTRAINT_DESC_P">
    <include part="table-name"/>
    <parameter id="CONSTRAINT_NAME" descr="The name of the constraint."/>
    <parameter id="CONSTRAINT_TYPE" values="PRIMARY KEY|UNIQUE|CHECK|FOREIGN KEY|EXCLUDE" descr="What kind it is. One with no name may be given whole instead."/>
    <parameter id="CONSTRAINT_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
  <include part="constraints"/>
</serv_op>
