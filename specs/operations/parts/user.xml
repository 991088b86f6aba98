<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="USER_DEF_P">
    <parameter id="USER_NAME" nullok="FALSE" descr="The name of the user."/>
    <parameter id="USER_HOST" providers="mysql" descr="The host part of the account; any host if absent."/>
    <parameter id="PASSWORD" secret="TRUE" descr="The password."/>
    <parameter id="PASSWORD_ENCRYPTED" gdatype="gboolean" providers="postgres" descr="Store the password encrypted."/>
    <parameter id="CAP_SUPERUSER" gdatype="gboolean" providers="postgres" descr="May do anything."/>
    <parameter id="CAP_CREATEDB" gdatype="gboolean" providers="postgres" descr="May create databases."/>
    <parameter id="CAP_CREATEROLE" gdatype="gboolean" providers="postgres" descr="May create roles."/>
    <parameter id="CAP_INHERIT" gdatype="gboolean" providers="postgres" descr="Has the privileges of its groups."/>
    <parameter id="CAP_LOGIN" gdatype="gboolean" providers="postgres" descr="May connect."/>
    <parameter id="CNX_LIMIT" gdatype="gint" descr="The most connections at once; -1 for no limit."/>
    <parameter id="VALIDITY" gdatype="timestamp" providers="postgres" descr="When the password expires."/>
  </parameters>
  <sequence id="GROUPS_S" descr="Roles that it becomes a member of.">
    <parameter id="ROLE" nullok="FALSE" descr="A role."/>
  </sequence>
  <sequence id="ROLES_S" providers="postgres" descr="Roles that become its members.">
    <parameter id="ROLE" nullok="FALSE" descr="A role."/>
  </sequence>
  <sequence id="ADMINS_S" providers="postgres" descr="Roles that become its members, and may add others.">
    <parameter id="ROLE" nullok="FALSE" descr="A role."/>
  </sequence>
</serv_op>
