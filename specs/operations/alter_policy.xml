<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Change a row security policy, given whole as it is to be.">
  <include part="policy"/>
  <include part="changes"/>
</serv_op>
