<?xml version="1.0" encoding="UTF-8"?>
<serv_op descr="Say that a spec lists all text search configurations, even if it has none. It runs no SQL."/>
