import Database from 'libsql';

export interface AuthorRow {
  id: number;
  name: string;
}

export interface BookRow {
  id: number;
  title: string;
  genre: 'FICTION' | 'HISTORY' | 'SCIENCE';
  published: string;
  authorId: number;
}

export interface ReviewRow {
  id: number;
  bookId: number;
  stars: number;
  text: string | null;
}

const FIRST_START = `
  CREATE TABLE authors (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
  CREATE TABLE books (
    id INTEGER PRIMARY KEY, title TEXT NOT NULL, genre TEXT NOT NULL, published TEXT NOT NULL,
    authorId INTEGER NOT NULL REFERENCES authors
  );
  CREATE TABLE reviews (
    id INTEGER PRIMARY KEY, bookId INTEGER NOT NULL REFERENCES books, stars INTEGER NOT NULL, text TEXT
  );
  INSERT INTO authors VALUES (1, 'Jane Austen'), (2, 'Charles Darwin'), (3, 'Edward Gibbon');
  INSERT INTO books VALUES
    (1, 'Pride and Prejudice', 'FICTION', '1813-01-28', 1),
    (2, 'Emma', 'FICTION', '1815-12-23', 1),
    (3, 'On the Origin of Species', 'SCIENCE', '1859-11-24', 2),
    (4, 'The Decline and Fall of the Roman Empire', 'HISTORY', '1776-02-17', 3);
`;

export const database = new Database(process.env.BOOKSHOP_DB ?? 'bookshop.db');

export function query<Row>(sql: string, ...values: readonly (string | number | null)[]): Row[] {
  return database.prepare(sql).all(values) as Row[];
}

/** The rows whose `column` holds each of the ids, in one statement. */
export function rowsFor<Row>(table: string, column: keyof Row & string, ids: readonly number[]): Row[][] {
  const sql = `SELECT * FROM ${table} WHERE ${column} IN (SELECT value FROM json_each(?)) ORDER BY id`;
  const groups = new Map<unknown, Row[]>(ids.map((id) => [id, []]));
  for (const row of query<Row>(sql, JSON.stringify(ids))) groups.get(row[column])?.push(row);
  return ids.map((id) => groups.get(id) ?? []);
}

if (query("SELECT 1 FROM sqlite_master WHERE name = 'books'").length === 0) {
  database.exec(`BEGIN; ${FIRST_START} COMMIT;`);
}
