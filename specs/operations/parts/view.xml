<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="VIEW_DEF_P">
    <parameter id="VIEW_SCHEMA" descr="The schema of the view; the default one if absent."/>
    <parameter id="VIEW_NAME" nullok="FALSE" descr="The name of the view."/>
    <parameter id="VIEW_MATERIALIZED" gdatype="gboolean" descr="It is a materialized view."/>
    <parameter id="VIEW_DEF" nullok="FALSE" descr="The query, as SQL."/>
    <parameter id="VIEW_CHECK_OPTION" values="LOCAL|CASCADED" descr="Refuse writes that the view would not show."/>
    <parameter id="VIEW_COMMENT" descr="A comment."/>
  </parameters>
  <gda_array id="FIELDS_A" descr="Names for the query's columns.">
    <gda_array_field id="COLUMN_NAME" nullok="FALSE" descr="The name of the column."/>
    <gda_array_field id="COLUMN_COMMENT" descr="A comment."/>
  </gda_array>
  <include part="indexes"/>
  <include part="options"/>
</serv_op>
