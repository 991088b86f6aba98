<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Change a routine, trigger or other object written as SQL, given whole as it is to be.">
  <include part="sql-object"/>
  <include part="changes"/>
</serv_op>
