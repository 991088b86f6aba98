<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres" descr="Change an extension, given whole as it is to be.">
  <include part="extension"/>
  <include part="changes"/>
</serv_op>
