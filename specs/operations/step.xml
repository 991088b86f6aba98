<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Open a step of a saved plan or a migration. It runs no SQL.">
  <parameters id="STEP_P">
    <parameter id="SIZE" gdatype="guint" descr="How many of the operations that follow belong to it.">
      <gda_value>1</gda_value>
    </parameter>
    <parameter id="TRANSACTION" values="SHARED|OWN|NONE" descr="OWN commits before later steps begin; NONE is outside any transaction.">
      <gda_value>SHARED</gda_value>
    </parameter>
    <parameter id="GUARDED" gdatype="gboolean" descr="Its checks include those that are made under a lock. Without this, trueup works them out as it runs."/>
  </parameters>
  <gda_array id="HAZARDS_A" descr="What the step risks.">
    <gda_array_field id="KIND" nullok="FALSE" descr="Such as data-loss."/>
    <gda_array_field id="OBJECT" descr="The object at risk."/>
    <gda_array_field id="REASON" descr="What the step does to it."/>
    <gda_array_field id="ROWS" gdatype="gdouble" descr="The table's estimated rows."/>
    <gda_array_field id="BYTES" gdatype="gdouble" descr="The table's estimated size."/>
  </gda_array>
  <sequence id="DATA_CHECKS_S" descr="Searches for rows that the step would damage or fail on.">
    <parameter id="CODE" nullok="FALSE" descr="The code of the refusal."/>
    <parameter id="REFUSAL" nullok="FALSE" descr="What cannot be done."/>
    <parameter id="FOUND_MANY" descr="What is said of several rows."/>
    <parameter id="FOUND_ONE" descr="What is said of one row."/>
    <parameter id="COUNTS" values="ROW|VALUE|COLUMN" descr="What is counted."/>
    <parameter id="REMEDY" descr="The way out."/>
    <parameter id="FROM" nullok="FALSE" descr="SQL for a FROM clause."/>
    <parameter id="WHERE" nullok="FALSE" descr="SQL that is true of an offending row."/>
    <parameter id="AT" values="PREFLIGHT|STEP" descr="Before the first step, or just before this one."/>
    <parameter id="OPTIONAL" gdatype="gboolean" descr="The query may fail, as the step itself catches such rows."/>
    <parameter id="REPEATS" gdatype="gboolean" descr="It repeats a preflight check, for the rows that were written since."/>
    <gda_array id="LOCKS_A" descr="What is locked from before the query until the step is done.">
      <gda_array_field id="TABLE_SCHEMA" descr="The schema of the table."/>
      <gda_array_field id="TABLE_NAME" nullok="FALSE" descr="The name of the table."/>
      <gda_array_field id="LOCK_MODE" nullok="FALSE" values="EXCLUSIVE|ROWS|READ" descr="EXCLUSIVE keeps everyone out, and ROWS writers. READ is for a table that is only read."/>
      <gda_array_field id="WHERE" descr="With ROWS, SQL that is true of those to lock."/>
      <gda_array_field id="ALIAS_NAME" descr="What the query calls the table."/>
    </gda_array>
    <gda_array id="KEYS_A" descr="What identifies a row.">
      <gda_array_field id="LABEL" descr="What to call it."/>
      <gda_array_field id="SQL" nullok="FALSE" descr="An expression."/>
    </gda_array>
    <sequence id="BEFORE_S" descr="Statements to run before the query.">
      <parameter id="SQL" nullok="FALSE" descr="A statement."/>
    </sequence>
    <sequence id="AFTER_S" descr="Statements to run after the query.">
      <parameter id="SQL" nullok="FALSE" descr="A statement."/>
    </sequence>
  </sequence>
</serv_op>
