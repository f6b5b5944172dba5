import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { graphfold, loadSchema, SchemaError } from 'graphfold';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

const SCRATCH = realpathSync(mkdtempSync(join(tmpdir(), 'graphfold-')));
process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

// Every project below the scratch folder finds these as if it had installed them.
mkdirSync(join(SCRATCH, 'node_modules'));
symlinkSync(REPOSITORY, join(SCRATCH, 'node_modules/graphfold'));
for (const name of ['graphql', 'express', 'graphql-scalars', '@types', 'tsx', '@graphql-tools', 'kysely']) {
  symlinkSync(join(REPOSITORY, 'node_modules', name), join(SCRATCH, 'node_modules', name));
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function makeProject(files = {}) {
  return writeFiles(mkdtempSync(join(SCRATCH, 'project-')), files);
}

/** Makes a project the working folder, as it is for a user's app. */
export function enterProject(files) {
  const folder = makeProject(files);
  process.chdir(folder);
  return folder;
}

// The repository's own schema/ and resolvers/ must not serve as a test's defaults.
enterProject({});

export async function endpointOf(files, options) {
  const before = process.cwd();
  enterProject(files);
  try {
    return await graphfold(options);
  } finally {
    process.chdir(before);
  }
}

/** A root function may serve any field, so no warning is printed for a schema without resolvers. */
export async function schemaOf(files, options) {
  return (await endpointOf(files, { rootValue: () => ({}), ...options })).schema;
}

export async function refusalOf(files, options) {
  const error = await endpointOf(files, options).then(
    () => assert.fail('Start-up was not refused.'),
    (thrown) => thrown,
  );
  assert.ok(error instanceof SchemaError, error);
  return error;
}

/** The endpoint, with what start-up printed. */
export async function withWarnings(t, files, options) {
  const warn = t.mock.method(console, 'warn', () => {});
  const endpoint = await endpointOf(files, options);
  warn.mock.restore();
  const warnings = warn.mock.calls.map((call) => call.arguments.at(-1)).join('\n');
  return { endpoint, warnings, ask: async (query) => endpoint.execute({ query }) };
}

/** Each diagnostic as its message, followed by its places. */
export async function problemsOf(files, options) {
  const { diagnostics } = await refusalOf(files, options);
  return diagnostics.map(({ message, places }) => [
    message,
    ...places.map(({ file, line, column }) => [file, line, column].filter(Boolean).join(':')),
  ]);
}

export function quietSchema(options) {
  return loadSchema({ rootValue: () => ({}), ...options });
}

/** Without the null prototypes that graphql gives its objects. */
export function plain(value) {
  return JSON.parse(JSON.stringify(value));
}
