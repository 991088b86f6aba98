<?xml version="1.0" encoding="UTF-8"?>
<serv_op providers="mysql" trait="unlocks-tables" descr="Release the locks of LOCK_TABLES."/>
