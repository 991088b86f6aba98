<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Rename a text search dictionary.">
  <parameters id="DICTIONARY_DESC_P">
    <parameter id="TEXT_SEARCH_DICTIONARY_SCHEMA" descr="The schema of the dictionary; the default one if absent."/>
    <parameter id="TEXT_SEARCH_DICTIONARY_NAME" nullok="FALSE" descr="The name of the dictionary."/>
    <parameter id="TEXT_SEARCH_DICTIONARY_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
