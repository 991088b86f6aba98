<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="mysql" trait="locks-tables" descr="Lock tables until UNLOCK_TABLES. Meanwhile the session can use no others.">
  <gda_array id="TABLES_A" minitems="1" descr="The tables. One that a statement uses twice is listed again, with an alias.">
    <gda_array_field id="TABLE_SCHEMA" descr="The database of the table; the current one if absent."/>
    <gda_array_field id="TABLE_NAME" nullok="FALSE" descr="The name of the table."/>
    <gda_array_field id="ALIAS_NAME" descr="The alias under which statements use it."/>
    <gda_array_field id="LOCK_MODE" nullok="FALSE" values="READ|WRITE" descr="READ keeps other writers out, and WRITE readers too."/>
  </gda_array>
</serv_op>
