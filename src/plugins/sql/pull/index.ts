// For `graphfold pull`. It is no export of the package.
import { SchemaError, type Plugin } from '../../../index.js';
import { messageOf, schemaError } from '../../../plugin.js';
import { isPostgresUrl } from '../database/database.js';
import { SharedDatabase } from '../database/shared.js';
import { driftCheck } from './drift.js';
import { plan, type Plan, type PullRequest } from './plan.js';

export interface Pulled extends Plan {
  /** Checks a schema against the database as it was read, and adds to `notes`. */
  readonly driftCheck: Plugin;
}

/** Reads the database and writes nothing. Throws a `SchemaError`. */
export async function pull(url: string, request: PullRequest): Promise<Pulled> {
  requirePeers(['kysely', isPostgresUrl(url) ? 'pg' : 'libsql']);
  const shared = new SharedDatabase({ url, connections: 1, prepare: false });
  const { database, tables } = await shared.open();
  try {
    const { files, notes } = await plan(database, tables, request);
    return { files, notes, driftCheck: driftCheck(tables, database.dialect, (text) => notes.push(text)) };
  } catch (error) {
    const isDatabases = error instanceof Error && !(error instanceof SchemaError) && 'code' in error;
    throw isDatabases ? schemaError(`The database could not be read: ${messageOf(error)}`) : error;
  } finally {
    await shared.close();
  }
}

/** All at once, where importing them would name one for each try. */
function requirePeers(names: readonly string[]): void {
  const missing = names.filter((name) => {
    try {
      return !import.meta.resolve(name);
    } catch {
      return true;
    }
  });
  if (missing.length > 0)
    throw schemaError(
      `pull needs ${missing.join(' and ')}, which ${missing.length > 1 ? 'are' : 'is'} not installed.`,
      `Run: npm install ${missing.join(' ')}`,
    );
}
