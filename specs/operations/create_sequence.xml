<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Create a sequence.">
  <include part="sequence"/>
  <parameters id="SEQUENCE_DEF_P">
    <parameter id="SEQUENCE_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
