<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Change a text search dictionary, given whole as it is to be.">
  <include part="text-search-dictionary"/>
  <include part="changes"/>
</serv_op>
