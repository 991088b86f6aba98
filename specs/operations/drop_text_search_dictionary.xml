<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Drop a text search dictionary.">
  <parameters id="DICTIONARY_DESC_P">
    <parameter id="TEXT_SEARCH_DICTIONARY_SCHEMA" descr="The schema of the dictionary; the default one if absent."/>
    <parameter id="TEXT_SEARCH_DICTIONARY_NAME" nullok="FALSE" descr="The name of the dictionary."/>
    <parameter id="TEXT_SEARCH_DICTIONARY_IFEXISTS" gdatype="gboolean" modifier="ifExists" descr="Do nothing if it does not exist."/>
    <parameter id="REFERENCED_ACTION" values="RESTRICT|CASCADE" modifier="cascade" descr="Whether what depends on it is dropped too.">
      <gda_value>RESTRICT</gda_value>
    </parameter>
  </parameters>
</serv_op>
