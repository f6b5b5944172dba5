// How the project comes to use the database: its config, and a place for the password.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { CONFIG_FILES } from '../../api/config.js';
import { GITIGNORE } from '../templates.js';
import { URL_VARIABLE, type Address } from './address.js';

export interface Connection {
  /** None of them is there yet. */
  readonly files: Map<string, string>;
  /** What the user has to do before the API works. */
  readonly steps: string[];
  readonly notes: string[];
}

const IMPORT = "import { sql } from 'graphfold/sql';";

/** For a project whose config, if it has one, lacks sql(). */
export function connect({ url, isPrivate }: Address, config: string | undefined): Connection {
  const connection: Connection = { files: new Map(), steps: [], notes: [] };
  const { files, steps, notes } = connection;
  const plugins = `plugins: [sql({ url: ${isPrivate ? `process.env.${URL_VARIABLE}` : stringLiteral(url)} })]`;
  if (config === undefined) {
    const text = `import type { Options } from 'graphfold';\n${IMPORT}\n\nexport default {\n  ${plugins},\n} satisfies Options;\n`;
    files.set(CONFIG_FILES[0]!, text);
  } else {
    steps.push(
      `Add the import and the option to ${config}, which has no sql() yet:\n  ${IMPORT}\n  ${plugins},`,
    );
  }
  if (!isPrivate) return connection;

  notes.push(
    `The config reads the URL from ${URL_VARIABLE}, and so holds no password. dev reads .env, and serve does with --env-file .env.`,
  );
  const current = process.env[URL_VARIABLE];
  if (current === url) return connection;
  if (current !== undefined) {
    steps.push(`Set ${URL_VARIABLE} to this database's URL. It holds another one now.`);
  } else if (existsSync('.env') || !wouldIgnoreEnvFile()) {
    steps.push(`Set ${URL_VARIABLE} to the URL, in the environment or in a .env that git ignores.`);
  } else {
    // First, so that the password is never there to be picked up.
    if (!existsSync('.gitignore')) files.set('.gitignore', GITIGNORE);
    files.set('.env', `${URL_VARIABLE}='${url.replaceAll("'", '%27')}'\n`);
  }
  return connection;
}

function wouldIgnoreEnvFile(): boolean {
  const git = (...args: string[]): number | null => spawnSync('git', args, { stdio: 'ignore' }).status;
  // No pattern holds for a file that is tracked, even if it has been deleted since.
  if (git('ls-files', '--error-unmatch', '.env') === 0) return false;
  if (!existsSync('.gitignore')) return true;
  const answer = git('check-ignore', '--quiet', '.env');
  if (answer === 0 || answer === 1) return answer === 0;
  // There is no repository yet, or no git.
  const patterns = readFileSync('.gitignore', 'utf8');
  return /^\/?\*?\.env\*?\r?$/m.test(patterns) && !/^!.*(\.env|\*)\r?$/m.test(patterns);
}

function stringLiteral(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
}
