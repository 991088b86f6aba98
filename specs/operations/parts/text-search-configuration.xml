<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="CONFIGURATION_DEF_P">
    <parameter id="TEXT_SEARCH_CONFIGURATION_SCHEMA" descr="The schema of the configuration; the default one if absent."/>
    <parameter id="TEXT_SEARCH_CONFIGURATION_NAME" nullok="FALSE" descr="The name of the configuration."/>
    <parameter id="PARSER" descr="Its parser, as an SQL name; the built-in one if absent."/>
    <parameter id="COPY" descr="The configuration whose parser and mappings it starts from, as an SQL name."/>
    <parameter id="TEXT_SEARCH_CONFIGURATION_COMMENT" descr="A comment."/>
  </parameters>
  <gda_array id="MAPPINGS_A" descr="A row for each dictionary of each token type, in the order in which they are tried.">
    <gda_array_field id="TOKEN_TYPE" nullok="FALSE" descr="Such as word or asciiword."/>
    <gda_array_field id="DICTIONARY" descr="A dictionary, as an SQL name. If absent, the token type has no mapping."/>
  </gda_array>
  <include part="options"/>
</serv_op>
