<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Create a domain.">
  <include part="domain"/>
  <parameters id="DOMAIN_DEF_P">
    <parameter id="DOMAIN_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
