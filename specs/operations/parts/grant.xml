<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="GRANT_DEF_P">
    <parameter id="OBJECT_KIND" nullok="FALSE" descr="Such as table or function; for default privileges, the plural."/>
    <parameter id="OBJECT_SCHEMA" descr="The schema of the object; the default one if absent."/>
    <parameter id="OBJECT_NAME" descr="The object; absent for default privileges."/>
    <parameter id="OBJECT_ARGUMENTS" descr="A routine's argument types."/>
    <parameter id="COLUMN_NAME" descr="One column of the table."/>
    <parameter id="DEFAULT_FOR" descr="Makes it a default privilege, on objects that this role creates."/>
    <parameter id="GRANTEE" nullok="FALSE" descr="A role, or public."/>
  </parameters>
  <sequence id="PRIVILEGES_S" descr="The privileges.">
    <parameter id="PRIVILEGE" nullok="FALSE" descr="Such as select."/>
  </sequence>
  <sequence id="GRANTABLE_S" descr="Those that the role may pass on.">
    <parameter id="PRIVILEGE" nullok="FALSE" descr="Such as select."/>
  </sequence>
</serv_op>
