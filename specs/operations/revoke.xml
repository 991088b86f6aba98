<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Take privileges on an object from a role.">
  <include part="grant"/>
</serv_op>
