<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <sequence id="KEYS_S" descr="Primary keys and unique constraints.">
    <parameter id="CONSTRAINT_NAME" descr="The name; the engine's default if absent."/>
    <parameter id="KEY_PRIMARY" gdatype="gboolean" descr="It is the primary key."/>
    <parameter id="KEY_DEFERRABLE" values="NOT DEFERRABLE|DEFERRABLE INITIALLY IMMEDIATE|DEFERRABLE INITIALLY DEFERRED" providers="postgres sqlite" descr="When it is checked.">
      <gda_value>NOT DEFERRABLE</gda_value>
    </parameter>
    <parameter id="CONSTRAINT_COMMENT" descr="A comment."/>
    <include part="key-parts"/>
    <include part="options"/>
  </sequence>
  <include part="checks"/>
  <sequence id="FKEY_S" descr="Foreign keys.">
    <parameter id="CONSTRAINT_NAME" descr="The name; the engine's default if absent."/>
    <parameter id="FKEY_REF_SCHEMA" descr="The schema of the referenced table; the default one if absent."/>
    <parameter id="FKEY_REF_TABLE" nullok="FALSE" descr="The referenced table."/>
    <gda_array id="FKEY_FIELDS_A" minitems="1" descr="The columns, in pairs.">
      <gda_array_field id="FK_FIELD" nullok="FALSE" descr="A column of this table."/>
      <gda_array_field id="FK_REF_PK_FIELD" descr="The referenced column; absent for the primary key."/>
    </gda_array>
    <parameter id="FKEY_MATCH_TYPE" values="MATCH SIMPLE|MATCH FULL|MATCH PARTIAL" descr="How NULL matches.">
      <gda_value>MATCH SIMPLE</gda_value>
    </parameter>
    <parameter id="FKEY_ONUPDATE" values="NO ACTION|RESTRICT|CASCADE|SET NULL|SET DEFAULT" descr="What an update of the referenced row does.">
      <gda_value>NO ACTION</gda_value>
    </parameter>
    <parameter id="FKEY_ONDELETE" values="NO ACTION|RESTRICT|CASCADE|SET NULL|SET DEFAULT" descr="What a delete of the referenced row does.">
      <gda_value>NO ACTION</gda_value>
    </parameter>
    <parameter id="FKEY_DEFERRABLE" values="NOT DEFERRABLE|DEFERRABLE INITIALLY IMMEDIATE|DEFERRABLE INITIALLY DEFERRED" providers="postgres sqlite" descr="When it is checked.">
      <gda_value>NOT DEFERRABLE</gda_value>
    </parameter>
    <parameter id="CONSTRAINT_COMMENT" descr="A comment."/>
    <include part="options"/>
  </sequence>
  <sequence id="EXCLUSIONS_S" descr="Exclusion constraints.">
    <parameter id="CONSTRAINT_NAME" descr="The name; the engine's default if absent."/>
    <parameter id="EXCLUSION_SQL" nullok="FALSE" descr="All that follows EXCLUDE."/>
    <parameter id="CONSTRAINT_COMMENT" descr="A comment."/>
    <include part="options"/>
  </sequence>
</serv_op>
