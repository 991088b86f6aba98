<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Change a publication in place: drop tables, then set its members, then its settings.">
  <parameters id="OBJECT_P">
    <parameter id="OBJECT_NAME" nullok="FALSE" descr="The name of the publication."/>
  </parameters>
  <gda_array id="DROPPED_A" descr="The tables to stop publishing.">
    <gda_array_field id="TABLE_SCHEMA" descr="The schema of the table; the default one if absent."/>
    <gda_array_field id="TABLE_NAME" nullok="FALSE" descr="The name of the table."/>
  </gda_array>
  <parameters id="PART_P">
    <parameter id="MEMBERS" descr="All that it is to publish, as SQL, such as TABLE a, b (id)."/>
  </parameters>
  <sequence id="SETTINGS_S" descr="The settings to change.">
    <parameter id="SETTING" nullok="FALSE" descr="Such as publish = 'insert'."/>
  </sequence>
</serv_op>
