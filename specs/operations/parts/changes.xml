<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <sequence id="CHANGES_S" descr="What changes. Each attribute takes its value from the rest of the operation.">
    <parameter id="ATTRIBUTE" nullok="FALSE" descr="A key of a schema document, such as type, comment or mysql.engine."/>
  </sequence>
</serv_op>
