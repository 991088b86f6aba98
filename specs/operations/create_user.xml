<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Create a user or a role.">
  <include part="user"/>
  <parameters id="USER_DEF_P">
    <parameter id="USER_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
