<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <gda_array id="OPTIONS_A" descr="Engine options and hints. A list or a map takes a row for each entry.">
    <gda_array_field id="OPTION_COLUMN" descr="The column that it is for, if not for the whole object."/>
    <gda_array_field id="OPTION_NAME" nullok="FALSE" descr="Such as sqlite.strict, renamedFrom, dependsOn, backfill or using."/>
    <gda_array_field id="OPTION_KEY" descr="The key of an entry in a map."/>
    <gda_array_field id="OPTION_VALUE" descr="The value."/>
  </gda_array>
</serv_op>
