<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Rename a text search configuration.">
  <parameters id="CONFIGURATION_DESC_P">
    <parameter id="TEXT_SEARCH_CONFIGURATION_SCHEMA" descr="The schema of the configuration; the default one if absent."/>
    <parameter id="TEXT_SEARCH_CONFIGURATION_NAME" nullok="FALSE" descr="The name of the configuration."/>
    <parameter id="TEXT_SEARCH_CONFIGURATION_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
