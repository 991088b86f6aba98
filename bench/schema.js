// The schema that is measured. Each table has 12 columns, a primary key, a foreign key, a check and 2 indexes.
// Checks and defaults differ from table to table, so that no tool can judge one and reuse the answer.

const tableName = (index) => `t${String(index).padStart(5, '0')}`;

function tablesOf(count, engine) {
  // Only types and defaults that every peer reads back as it found them, so that each has an empty plan to make.
  const string = (length) => (engine === 'sqlite' ? 'text' : `varchar(${length})`);
  return Array.from({ length: count }, (_, index) => ({
    name: tableName(index),
    parent: tableName(index >> 1),
    check: `quantity between 0 and ${1000 + index} and status in ('new', 'paid', 'sent')`,
    columns: [
      { name: 'id', type: 'integer', notNull: true },
      { name: 'parent_id', type: 'integer' },
      { name: 'code', type: string(40), notNull: true },
      { name: 'title', type: string(200), notNull: true },
      { name: 'status', type: string(20), notNull: true, sql: "'new'" },
      { name: 'quantity', type: 'integer', notNull: true, sql: engine === 'sqlite' ? `${index}` : `(${index}+1)` },
      { name: 'price', type: 'numeric(10,2)', notNull: true, sql: '9.95' },
      { name: 'weight', type: 'double precision' },
      { name: 'views', type: 'bigint' },
      { name: 'note', type: 'text' },
      { name: 'due_on', type: 'date', notNull: true },
      { name: 'created_at', type: 'timestamp', notNull: true, sql: 'CURRENT_TIMESTAMP' },
    ],
  }));
}

/** The statements that create `count` tables. */
export function schemaSql(count, engine) {
  const statements = tablesOf(count, engine).map(({ name, parent, check, columns }) => {
    const lines = columns.map(
      ({ name, type, notNull, sql }) => `${name} ${type}${notNull ? ' NOT NULL' : ''}${sql ? ` DEFAULT ${sql}` : ''}`,
    );
    return `CREATE TABLE ${name} (
  ${lines.join(',\n  ')},
  PRIMARY KEY (id),
  CONSTRAINT ${name}_parent FOREIGN KEY (parent_id) REFERENCES ${parent} (id) ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT ${name}_sane CHECK (${check})
);
CREATE INDEX ${name}_by_parent ON ${name} (parent_id);
CREATE INDEX ${name}_by_code ON ${name} (code, created_at);
`;
  });
  return statements.join('');
}

/** Parentheses that a server does not print back, so that it must be asked. SQLite keeps them, and would differ. */
const bracketed = (sql) => sql.replace('+1', '+(1)').replace(/status in .*/, '($&)');

/** The same tables as a person would type them: types, checks and defaults are not in the server's spelling. */
export function typedSpec(count, engine) {
  const typed = engine === 'sqlite' ? (sql) => sql.replaceAll(' and ', '  AND ') : bracketed;
  const tables = tablesOf(count, engine).map(({ name, parent, check, columns }) => {
    const lines = columns.map(({ name, type, notNull, sql }) => {
      const rest = `${notNull ? ', notNull: true' : ''}${sql ? `, default: { sql: "${typed(sql)}" }` : ''}`;
      return `      - { name: ${name}, type: "${type}"${rest} }`;
    });
    return `  - name: ${name}
    columns:
${lines.join('\n')}
    primaryKey: { columns: [id] }
    checks:
      - { name: ${name}_sane, sql: "${typed(check)}" }
    foreignKeys:
      - name: ${name}_parent
        columns: [parent_id]
        references: { table: ${parent}, columns: [id] }
        onDelete: cascade
        onUpdate: cascade
    indexes:
      - { name: ${name}_by_parent, columns: [parent_id] }
      - { name: ${name}_by_code, columns: [code, created_at] }
`;
  });
  return `version: 1\ntables:\n${tables.join('')}`;
}
