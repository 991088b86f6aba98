<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Rename a domain.">
  <parameters id="DOMAIN_DESC_P">
    <parameter id="DOMAIN_SCHEMA" descr="The schema of the domain; the default one if absent."/>
    <parameter id="DOMAIN_NAME" nullok="FALSE" descr="The name of the domain."/>
    <parameter id="DOMAIN_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
