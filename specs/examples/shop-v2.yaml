# yaml-language-server: $schema=../../schemas/spec.json
# shop.yaml after a change: a renamed column, a new required one that existing rows get a value for, and an index.
version: 1
tables:
  - name: customers
    columns:
      - { name: id, type: bigint, primaryKey: true, autoIncrement: true }
      - { name: email, type: varchar(200), notNull: true, unique: true }
      - { name: full_name, type: varchar(100), notNull: true, renamedFrom: name }
      - { name: joined_at, type: timestamp, notNull: true, default: { sql: CURRENT_TIMESTAMP } }

  - name: products
    columns:
      - { name: id, type: bigint, primaryKey: true, autoIncrement: true }
      - { name: sku, type: varchar(20), notNull: true, unique: true }
      - { name: title, type: varchar(200), notNull: true }
      - { name: price, type: "numeric(10,2)", notNull: true }
      - { name: slug, type: varchar(200), notNull: true, backfill: lower(sku) }

  - name: orders
    columns:
      - { name: id, type: bigint, primaryKey: true, autoIncrement: true }
      - { name: customer_id, type: bigint, notNull: true, references: { table: customers, column: id } }
      - { name: status, type: varchar(20), notNull: true, default: open }
      - { name: placed_at, type: timestamp, notNull: true, default: { sql: CURRENT_TIMESTAMP } }
    indexes:
      - { name: orders_customer, columns: [customer_id] }
      - { name: orders_by_status, columns: [status, placed_at] }

  - name: order_items
    columns:
      - { name: order_id, type: bigint, notNull: true, references: { table: orders, column: id, onDelete: cascade } }
      - { name: product_id, type: bigint, notNull: true, references: { table: products, column: id } }
      - { name: quantity, type: int, notNull: true, default: 1 }
    primaryKey: [order_id, product_id]
    indexes:
      - { name: order_items_product, columns: [product_id] }

views:
  - name: order_totals
    sql: |
      SELECT i.order_id, sum(i.quantity * p.price) AS total
      FROM order_items i
      JOIN products p ON p.id = i.product_id
      GROUP BY i.order_id
