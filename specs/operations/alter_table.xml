<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Change a table's own attributes.">
  <include part="table"/>
  <include part="changes"/>
</serv_op>
