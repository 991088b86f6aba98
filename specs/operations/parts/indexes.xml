<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <sequence id="INDEXES_S" descr="Indexes.">
    <include part="index"/>
  </sequence>
</serv_op>
