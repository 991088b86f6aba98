<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="DOMAIN_DEF_P">
    <parameter id="DOMAIN_SCHEMA" descr="The schema of the domain; the default one if absent."/>
    <parameter id="DOMAIN_NAME" nullok="FALSE" descr="The name of the domain."/>
    <parameter id="DOMAIN_TYPE" nullok="FALSE" descr="The underlying type, as SQL."/>
    <parameter id="DOMAIN_NNUL" gdatype="gboolean" descr="NOT NULL."/>
    <parameter id="DOMAIN_DEFAULT" descr="The default, as SQL."/>
    <parameter id="DOMAIN_DEFAULT_VALUE" descr="The default, as a value with no quotes."/>
    <parameter id="DOMAIN_COLLATE" descr="The collation."/>
    <parameter id="DOMAIN_COMMENT" descr="A comment."/>
  </parameters>
  <include part="checks"/>
  <include part="options"/>
</serv_op>
