<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="postgres mysql" descr="Change what is given of a user or a role.">
  <include part="user"/>
</serv_op>
