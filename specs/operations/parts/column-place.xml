<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameter id="COLUMN_FIRST" gdatype="gboolean" modifier="first" providers="mysql" descr="Put it first."/>
  <parameter id="COLUMN_AFTER" modifier="after" providers="mysql" descr="Put it after this column."/>
</serv_op>
