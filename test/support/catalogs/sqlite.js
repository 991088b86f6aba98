/** Lines that describe a SQLite schema: what its pragmas say, and the clauses that only the stored text has. */
export async function describeCatalog(connection) {
  const objects = await connection.query(
    "SELECT type, name, sql FROM sqlite_schema WHERE sql IS NOT NULL AND name NOT GLOB 'sqlite_*'",
  );
  const lines = [];
  for (const { type, name, sql } of objects) {
    const facts =
      type === 'table' && !/^CREATE VIRTUAL/.test(sql) ? await tableFacts(connection, name, sql) : [plain(sql)];
    lines.push(...facts.map((fact) => `${type} ${name.toLowerCase()}: ${fact}`));
  }
  return lines;
}

const tableQueries = [
  `SELECT 'column', lower(name), lower(type), "notnull", dflt_value, pk, hidden FROM pragma_table_xinfo(?)`,
  `SELECT 'references', lower("table"), lower(group_concat("from" || '>' || ifnull("to", ''))), on_update, on_delete
    FROM pragma_foreign_key_list(?) GROUP BY id`,
  `SELECT 'key', origin, lower(group_concat(part.name || ' ' || part.coll || ' ' || part."desc"))
    FROM pragma_index_list(?) list, pragma_index_xinfo(list.name) part WHERE origin <> 'c' AND part.key GROUP BY list.name`,
  `SELECT 'options', wr, strict FROM pragma_table_list(?)`,
];

async function tableFacts(connection, name, sql) {
  const facts = [];
  for (const query of tableQueries) {
    const rows = await connection.query(query, { parameters: [name] });
    facts.push(...rows.map((row) => Object.values(row).join(' | ')));
  }
  const text = plain(sql);
  facts.push(...(text.match(/\b(?:autoincrement|initially deferred|(?:collate|on conflict|constraint) \S+)/g) ?? []));
  for (const { index } of text.matchAll(/\b(?:check|as) \(/g)) facts.push(text.slice(index, closing(text, index)));
  return facts;
}

function closing(text, start) {
  let depth = 0;
  for (const { 0: piece, index } of text.slice(start).matchAll(/'[^']*'|[()]/g)) {
    if (piece === '(') depth++;
    else if (piece === ')' && --depth === 0) return start + index + 1;
  }
  return text.length;
}

/** One blank between tokens, and no comments, quotes around names, or case outside strings. */
function plain(sql) {
  const pieces = sql.match(/'[^']*'|--.*|\/\*[^]*?\*\/|"[^"]*"|[\p{L}\d_]+|[^\s`[\]]/gu);
  return pieces
    .filter((piece) => !/^(?:--|\/\*)/.test(piece))
    .map((piece) => (piece.startsWith("'") ? piece : piece.replaceAll('"', '').toLowerCase()))
    .join(' ');
}
