import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import Libsql from 'libsql';
import pg from 'pg';
import { startPostgres } from '../../test/support/postgres.js';
import { LIBRARY, LOG } from './data.js';
import { compareFirstAndLast } from './last-page.js';
import { compareServers } from './throughput.js';

const { values: flags } = parseArgs({
  options: {
    rounds: { type: 'string', default: '7' },
    ms: { type: 'string', default: '1000' },
    servers: { type: 'string', default: '' },
    requests: { type: 'string', default: '' },
    only: { type: 'string' },
  },
});
if (![undefined, 'throughput', 'pages'].includes(flags.only))
  throw new Error('--only takes throughput or pages.');

// PostGraphile advises turning JIT off. The data fits in the buffers.
const postgres = await startPostgres({ jit: 'off', shared_buffers: '256MB', autovacuum: 'off' });
const folder = mkdtempSync(join(tmpdir(), 'graphfold-bench-'));
const url = `${postgres.url}/postgres`;
const client = new pg.Client(url);
const fill = async (definition) => {
  await client.query(definition);
  await client.query('vacuum analyze');
};
try {
  await client.connect();
  const { rows } = await client.query('show server_version');
  console.log(`PostgreSQL ${rows[0].server_version}, ${cpus().length} x ${cpus()[0].model}.\n`);
  if (flags.only !== 'pages') {
    await fill(LIBRARY);
    await compareServers(url, client, flags);
  }
  if (flags.only !== 'throughput') {
    const path = join(folder, 'log.db');
    await fill(LOG);
    new Libsql(path).exec(LOG);
    await compareFirstAndLast({ PostgreSQL: url, SQLite: `file:${path}` }, flags);
  }
} finally {
  await client.end();
  await postgres.remove();
  rmSync(folder, { recursive: true });
}
