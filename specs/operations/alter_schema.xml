<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Change a schema, given whole as it is to be.">
  <include part="schema"/>
  <include part="changes"/>
</serv_op>
