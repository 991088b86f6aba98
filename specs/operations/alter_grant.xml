<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Change a role's privileges on an object, given as they are to be.">
  <include part="grant"/>
  <include part="changes"/>
</serv_op>
