<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Create a text search dictionary.">
  <include part="text-search-dictionary"/>
  <parameters id="DICTIONARY_DEF_P">
    <parameter id="TEXT_SEARCH_DICTIONARY_IFNOTEXISTS" gdatype="gboolean" modifier="ifNotExists" descr="Do nothing if it exists."/>
  </parameters>
</serv_op>
