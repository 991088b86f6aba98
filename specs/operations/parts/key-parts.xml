<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <sequence id="INDEX_FIELDS_S" minitems="1" descr="The columns and expressions, in order.">
    <parameter id="INDEX_FIELD" nullok="FALSE" unless="INDEX_EXPRESSION" descr="A column."/>
    <parameter id="INDEX_EXPRESSION" descr="An expression, as SQL."/>
    <parameter id="INDEX_COLLATE" descr="The collation."/>
    <parameter id="INDEX_SORT_ORDER" values="ASC|DESC" descr="The order."/>
    <parameter id="INDEX_NULLS" values="FIRST|LAST" descr="Where NULL sorts."/>
    <parameter id="INDEX_LENGTH" gdatype="gint" providers="mysql" descr="The length of an indexed prefix."/>
    <parameter id="INDEX_OPCLASS" providers="postgres" descr="The operator class, as SQL."/>
  </sequence>
  <sequence id="INCLUDE_S" descr="Columns that are stored, but are no part of the key.">
    <parameter id="COLUMN_NAME" nullok="FALSE" descr="The name of the column."/>
  </sequence>
</serv_op>
