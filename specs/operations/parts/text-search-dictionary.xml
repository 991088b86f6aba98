<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="DICTIONARY_DEF_P">
    <parameter id="TEXT_SEARCH_DICTIONARY_SCHEMA" descr="The schema of the dictionary; the default one if absent."/>
    <parameter id="TEXT_SEARCH_DICTIONARY_NAME" nullok="FALSE" descr="The name of the dictionary."/>
    <parameter id="TEMPLATE" nullok="FALSE" descr="Its template, as an SQL name."/>
    <parameter id="TEXT_SEARCH_DICTIONARY_COMMENT" descr="A comment."/>
  </parameters>
  <gda_array id="SETTINGS_A" descr="The template's options.">
    <gda_array_field id="SETTING_NAME" nullok="FALSE" descr="Such as language or stopwords."/>
    <gda_array_field id="SETTING_VALUE" descr="The value."/>
  </gda_array>
  <include part="options"/>
</serv_op>
