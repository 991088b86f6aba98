<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Change a view, given whole as it is to be.">
  <include part="view"/>
  <include part="changes"/>
</serv_op>
