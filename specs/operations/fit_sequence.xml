<?xml version="1.0" encoding="UTF-8"?>
<serv_op extends="ALTER_SEQUENCE" providers="postgres mysql" descr="Bring a sequence's counter within the given bounds, before ALTER_SEQUENCE sets them. If it is outside them, PostgreSQL makes the changes and restarts it. MariaDB only moves it forward."/>
