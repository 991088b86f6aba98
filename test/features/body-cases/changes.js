export const renameName = 'ALTER TABLE guest RENAME COLUMN name TO title';
export const dropName = 'ALTER TABLE guest DROP COLUMN name';
export const checkIn = 'INSERT INTO guest (id) VALUES (1)';
