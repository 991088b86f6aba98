<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="STEP_P">
    <parameter id="JOINS_PREVIOUS" gdatype="gboolean" modifier="joinsPrevious" descr="Make it a clause of the previous operation's statement, where the engine can."/>
    <parameter id="ALGORITHM" values="DEFAULT|INSTANT|NOCOPY|INPLACE|COPY" modifier="algorithm" providers="mysql" descr="The ALGORITHM clause, such as INPLACE."/>
    <parameter id="LOCK" values="DEFAULT|NONE|SHARED|EXCLUSIVE" modifier="lock" providers="mysql" descr="The LOCK clause."/>
  </parameters>
</serv_op>
