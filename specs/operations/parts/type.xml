<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="TYPE_DEF_P">
    <parameter id="TYPE_SCHEMA" descr="The schema of the type; the default one if absent."/>
    <parameter id="TYPE_NAME" nullok="FALSE" descr="The name of the type."/>
    <parameter id="TYPE_RANGE" descr="What stands in the parentheses of AS RANGE."/>
    <parameter id="TYPE_COMMENT" descr="A comment."/>
  </parameters>
  <gda_array id="FIELDS_A" descr="The attributes of a composite type.">
    <gda_array_field id="COLUMN_NAME" nullok="FALSE" descr="The name of the attribute."/>
    <gda_array_field id="COLUMN_TYPE" nullok="FALSE" descr="The type, as SQL."/>
    <gda_array_field id="COLUMN_COLLATE" descr="The collation."/>
    <gda_array_field id="COLUMN_COMMENT" descr="A comment."/>
  </gda_array>
  <include part="options"/>
</serv_op>
