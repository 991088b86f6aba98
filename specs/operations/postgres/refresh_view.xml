<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Fill a materialized view from its query.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_SCHEMA" descr="The schema of the view; the default one if absent."/>
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the view."/>
  </parameters>
  <parameters id="PART_P">
    <parameter id="IF_UNPOPULATED" gdatype="gboolean" descr="Do nothing if it is already filled."/>
  </parameters>
</serv_op>
