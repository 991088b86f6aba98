<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="EXTENSION_DEF_P">
    <parameter id="EXTENSION_SCHEMA" descr="The schema of the extension; the default one if absent."/>
    <parameter id="EXTENSION_NAME" nullok="FALSE" descr="The name of the extension."/>
    <parameter id="EXTENSION_VERSION" descr="The version; any if absent."/>
    <parameter id="EXTENSION_COMMENT" descr="A comment."/>
  </parameters>
  <include part="options"/>
</serv_op>
