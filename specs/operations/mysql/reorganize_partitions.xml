<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="mysql" descr="Replace some partitions of a table, moving their rows, or add partitions at the end.">
  <parameters id="TABLE_DESC_P">
    <parameter id="TABLE_NAME" nullok="FALSE" descr="The name of the table."/>
  </parameters>
  <sequence id="OLD_PARTITIONS_S" descr="The partitions to replace; none to add at the end.">
    <parameter id="PARTITION_NAME" nullok="FALSE" descr="The name of a partition."/>
  </sequence>
  <sequence id="NEW_PARTITIONS_S" minitems="1" descr="The partitions that take their place.">
    <parameter id="PARTITION_DEF" nullok="FALSE" descr="What follows PARTITION, such as p1 VALUES LESS THAN (2020)."/>
  </sequence>
</serv_op>
