<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Change a sequence, given whole as it is to be.">
  <include part="sequence"/>
  <include part="changes"/>
</serv_op>
