<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Drop a user or a role.">
  <parameters id="USER_DESC_P">
    <parameter id="USER_NAME" nullok="FALSE" descr="The name of the user."/>
    <parameter id="USER_HOST" providers="mysql" descr="The host part of the account; any host if absent."/>
    <parameter id="USER_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
  </parameters>
</serv_op>
