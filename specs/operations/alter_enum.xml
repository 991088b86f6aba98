<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Change an enum type, given whole as it is to be.">
  <include part="enum"/>
  <include part="changes"/>
</serv_op>
