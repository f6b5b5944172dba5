// Every test of test/sql, on PostgreSQL.
import { readdirSync } from 'node:fs';
import { after } from 'node:test';
import { startPostgres } from '../support/postgres.js';

// Settings that show a dependence on the usual ones.
const server = await startPostgres({ timezone: 'America/St_Johns' });
after(server.remove);
process.env.TEST_POSTGRES = server.url;

const folder = new URL('../sql/', import.meta.url);
const files = readdirSync(folder).filter((name) => name.endsWith('.test.js'));
await Promise.all(files.map((name) => import(new URL(name, folder))));
