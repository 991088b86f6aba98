<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameter id="COLUMN_UNIQUE" gdatype="gboolean" descr="It has a unique constraint."/>
  <parameter id="COLUMN_PKEY" gdatype="gboolean" descr="It is in the primary key."/>
  <parameter id="COLUMN_CONFLICT" values="ROLLBACK|ABORT|FAIL|IGNORE|REPLACE" providers="sqlite" descr="What a conflict in its key does."/>
</serv_op>
