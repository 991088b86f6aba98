<?xml version="1.0" encoding="UTF-8"?>
<serv_op>
  <parameters id="SERVER_CNX_P" providers="postgres mysql">
    <parameter id="HOST" descr="The server's host."/>
    <parameter id="PORT" gdatype="gint" descr="The server's port."/>
    <parameter id="OPTIONS" providers="postgres" descr="Options to send to the server."/>
    <parameter id="ADM_LOGIN" descr="The account to connect with."/>
    <parameter id="ADM_PASSWORD" secret="TRUE" descr="Its password."/>
    <parameter id="USE_SSL" gdatype="gboolean" descr="Require TLS."/>
    <parameter id="UNIX_SOCKET" providers="mysql" descr="The server's socket."/>
    <parameter id="PROTOCOL" values="DEFAULT|TCP|SOCKET|PIPE|MEMORY" providers="mysql" descr="How to reach the server."/>
  </parameters>
</serv_op>
