<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Give a role privileges on an object.">
  <include part="grant"/>
</serv_op>
