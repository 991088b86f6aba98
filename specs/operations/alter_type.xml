<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Change a composite or range type, given whole as it is to be.">
  <include part="type"/>
  <include part="changes"/>
</serv_op>
