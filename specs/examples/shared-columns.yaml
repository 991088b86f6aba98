# yaml-language-server: $schema=../../schemas/spec.json
# Columns that several tables share, through YAML anchors, and two variables:
#   trueup render shared-columns.yaml --provider sqlite --set locale=en --set rating=3
version: 1

x-columns:
  - &id { name: id, type: bigint, primaryKey: true, autoIncrement: true }
  - &moment { name: created_at, type: timestamp, notNull: true, default: { sql: CURRENT_TIMESTAMP } }

tables:
  - name: articles
    columns:
      - *id
      - { name: title, type: varchar(200), notNull: true }
      - { name: locale, type: varchar(10), notNull: true, default: "##locale::string" }
      - *moment
      - { <<: *moment, name: published_at }

  - name: reviews
    columns:
      - *id
      - { name: article_id, type: bigint, notNull: true, references: { table: articles, onDelete: cascade } }
      - { name: rating, type: int, notNull: true, default: "##rating::int" }
      - *moment
    indexes:
      - { name: reviews_by_article, columns: [article_id, created_at] }
