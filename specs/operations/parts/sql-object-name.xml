<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameter id="OBJECT_KIND" nullok="FALSE" descr="Such as function, procedure or trigger."/>
  <parameter id="OBJECT_SCHEMA" descr="The schema of the object; the default one if absent."/>
  <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the object."/>
  <parameter id="OBJECT_TABLE" descr="The table of a trigger or a rule."/>
  <parameter id="OBJECT_ARGUMENTS" descr="The argument types that tell overloads apart."/>
</serv_op>
