<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Drop a constraint.">
  <parameters id="CONSTRAINT_DESC_P">
    <include part="table-name"/>
    <parameter id="TABLE_ONLY" gdatype="gboolean" modifier="only" providers="postgres" descr="Leave the tables that inherit from it alone."/>
    <parameter id="CONSTRAINT_NAME" descr="The name of the constraint."/>
    <parameter id="CONSTRAINT_TYPE" values="PRIMARY KEY|UNIQUE|CHECK|FOREIGN KEY|EXCLUDE" descr="What kind it is. One with no name may be given whole instead."/>
    <parameter id="CONSTRAINT_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" providers="postgres" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
  <include part="constraints"/>
</serv_op>
