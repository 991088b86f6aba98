<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Change a text search configuration, given whole as it is to be.">
  <include part="text-search-configuration"/>
  <include part="changes"/>
</serv_op>
