# yaml-language-server: $schema=../../schemas/spec.json
# A help desk that uses what PostgreSQL has beyond tables.
version: 1

schemas: [support]

enums:
  - { name: ticket_state, schema: support, values: [open, waiting, solved] }

domains:
  - name: email
    schema: support
    type: text
    checks: ["VALUE LIKE '%_@_%'"]

tables:
  - name: tickets
    schema: support
    comment: One row a request for help
    columns:
      - { name: id, type: bigint, primaryKey: true, autoIncrement: true }
      - { name: sender, type: support.email, notNull: true }
      - { name: assignee, type: text }
      - { name: state, type: support.ticket_state, notNull: true, default: open }
      - { name: tags, type: "text[]", notNull: true, default: "{}" }
      - { name: changed_at, type: timestamptz, notNull: true, default: { sql: now() } }
    indexes:
      - { name: tickets_by_tag, columns: [tags], method: gin }
      - name: tickets_unsolved
        columns: [{ sql: lower(sender) }, { name: changed_at, order: desc }]
        where: state <> 'solved'
    postgres: { rowSecurity: true }

functions:
  - name: touch
    schema: support
    sql: |
      CREATE FUNCTION support.touch() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        NEW.changed_at := now();
        RETURN NEW;
      END
      $$

triggers:
  - name: tickets_touch
    schema: support
    sql: |
      CREATE TRIGGER tickets_touch BEFORE UPDATE ON support.tickets
      FOR EACH ROW EXECUTE FUNCTION support.touch()

policies:
  - { name: own_tickets, schema: support, table: tickets, using: assignee = CURRENT_USER }
