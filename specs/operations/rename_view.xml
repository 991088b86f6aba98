<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Rename a view.">
  <parameters id="VIEW_DESC_P">
    <parameter id="VIEW_SCHEMA" descr="The schema of the view; the default one if absent."/>
    <parameter id="VIEW_NAME" nullok="FALSE" descr="The name of the view."/>
    <parameter id="VIEW_MATERIALIZED" gdatype="gboolean" descr="It is a materialized view."/>
    <parameter id="VIEW_NEW_NAME" nullok="FALSE" descr="The new name."/>
  </parameters>
</serv_op>
