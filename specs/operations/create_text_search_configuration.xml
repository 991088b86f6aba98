<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Create a text search configuration.">
  <include part="text-search-configuration"/>
  <parameters id="CONFIGURATION_DEF_P">
    <parameter id="TEXT_SEARCH_CONFIGURATION_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
