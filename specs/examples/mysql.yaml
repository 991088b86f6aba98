# yaml-language-server: $schema=../../schemas/spec.json
# A forum that uses the options and index kinds of MySQL and MariaDB.
version: 1

tables:
  - name: posts
    columns:
      - { name: id, type: int unsigned, primaryKey: true, autoIncrement: true }
      - { name: state, type: "enum('draft','public')", notNull: true, default: draft }
      - { name: link, type: text }
      - { name: body, type: mediumtext, notNull: true }
      - name: edited_at
        type: datetime
        notNull: true
        default: { sql: CURRENT_TIMESTAMP }
        mysql: { onUpdate: CURRENT_TIMESTAMP }
    indexes:
      - { name: posts_by_link, columns: [{ name: link, length: 100 }] }
      - { name: posts_search, columns: [body], method: fulltext }
    mysql: { engine: InnoDB, charset: utf8mb4, collation: utf8mb4_unicode_ci }
