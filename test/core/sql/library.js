const tables = { books: ['id', 'title', 'author', 'Year'], authors: ['name', 'id'], prizes: ['author', 'prize', 'id'] };

/** A catalog of three tables, which `librarySql` creates. */
export function catalogFor(dialect) {
  return {
    dialect,
    findTable(parts) {
      const name = parts.at(-1);
      return Object.hasOwn(tables, name)
        ? { schema: 'main', name, columns: tables[name], hiddenColumns: ['rowid'] }
        : undefined;
    },
  };
}

export const librarySql = `
  CREATE TABLE books (id int PRIMARY KEY, title varchar(20), author int, "Year" int);
  CREATE TABLE authors (name varchar(20), id int);
  CREATE TABLE prizes (author int, prize varchar(20), id int);
  INSERT INTO books VALUES (1, 'Tides', 2, 1990), (2, 'Ash', 1, 2001), (3, 'Reeds', NULL, NULL);
  INSERT INTO authors VALUES ('first', 1), ('second', 2), ('idle', 7);
  INSERT INTO prizes VALUES (2, 'gold', 1), (9, 'tin', 8)`;
