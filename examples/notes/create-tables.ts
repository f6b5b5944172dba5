// create-tables.ts
import Database from 'libsql';

const url = process.env.DATABASE_URL;
if (!url) throw new Error('Set DATABASE_URL.');

const db = new Database(url);
db.exec(`
  CREATE TABLE IF NOT EXISTS account (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    salt TEXT NOT NULL,
    hash TEXT NOT NULL
  );
  CREATE TABLE IF NOT EXISTS note (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    owner_id INTEGER NOT NULL REFERENCES account (id),
    text TEXT NOT NULL
  );
  CREATE INDEX IF NOT EXISTS note_by_owner ON note (owner_id, id);
`);
db.close();
console.log('The tables are ready.');
