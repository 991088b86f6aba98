# yaml-language-server: $schema=../../schemas/spec.json
# An application's settings, with a strict table, a generated column, a partial index and a trigger.
version: 1

tables:
  - name: settings
    columns:
      - { name: path, type: text, primaryKey: true, collation: NOCASE }
      - { name: value, type: text, notNull: true, check: json_valid(value) }
      - { name: kind, type: text, generated: json_type(value) }
    indexes:
      - { name: settings_objects, columns: [kind], where: kind = 'object' }
    sqlite: { strict: true, withoutRowid: true }

  - name: history
    columns:
      - { name: id, type: integer, primaryKey: true }
      - { name: path, type: text, notNull: true }
      - { name: value, type: text }

triggers:
  - name: settings_remember
    sql: |
      CREATE TRIGGER settings_remember AFTER UPDATE OF value ON settings
      BEGIN
        INSERT INTO history (path, value) VALUES (old.path, old.value);
      END
