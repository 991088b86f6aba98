<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameter id="COLUMN_NAME" nullok="FALSE" descr="The name of the column."/>
  <parameter id="COLUMN_TYPE" nullok="FALSE" emptyok="TRUE" descr="The type, as SQL."/>
  <parameter id="COLUMN_SIZE" gdatype="guint" descr="The type's length or precision."/>
  <parameter id="COLUMN_SCALE" gdatype="guint" descr="The type's scale."/>
  <parameter id="COLUMN_NNUL" gdatype="gboolean" descr="NOT NULL."/>
  <parameter id="COLUMN_AUTOINC" gdatype="gboolean" descr="The engine numbers the rows. On PostgreSQL, a serial type."/>
  <parameter id="COLUMN_IDENTITY" gdatype="gboolean" providers="postgres" descr="An identity column, not a serial type."/>
  <parameter id="COLUMN_DEFAULT" descr="The default, as SQL."/>
  <parameter id="COLUMN_DEFAULT_VALUE" descr="The default, as a value with no quotes."/>
  <parameter id="COLUMN_GENERATED" descr="The SQL that computes it."/>
  <parameter id="COLUMN_STORED" gdatype="gboolean" descr="The computed value is stored."/>
  <parameter id="COLUMN_CHECK" descr="A condition, as SQL."/>
  <parameter id="COLUMN_COLLATE" descr="The collation."/>
  <parameter id="COLUMN_COMMENT" descr="A comment."/>
</serv_op>
