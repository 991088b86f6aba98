<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Create a view.">
  <include part="view"/>
  <parameters id="VIEW_DEF_P">
    <parameter id="VIEW_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
    <parameter id="VIEW_OR_REPLACE" gdatype="gboolean" modifier="orReplace" descr="Replace it if it exists."/>
    <parameter id="VIEW_TEMP" gdatype="gboolean" modifier="temporary" providers="postgres sqlite" descr="It lasts only for the session."/>
  </parameters>
</serv_op>
