#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { SchemaError } from '../diagnostics/schema-error.js';
import { addCheck } from './commands/check.js';
import { addPersist } from './commands/persist.js';
import { addPrint } from './commands/print.js';
import { addServe } from './commands/serve.js';
import { addToken } from './commands/token.js';
import { exit, EXIT, Problem } from './exit.js';
import { printDiagnostics } from './output.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

const program = new Command('graphfold')
  .description('Serve and check a schema-first GraphQL project.')
  .version(version)
  .exitOverride()
  .addHelpText('after', '\nExample:\n  graphfold serve --port 4000');

for (const add of [addServe, addCheck, addPrint, addPersist, addToken]) add(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) await exit(error.exitCode === 0 ? EXIT.fine : EXIT.usage);
  if (error instanceof SchemaError) printDiagnostics(error.diagnostics);
  else if (error instanceof Problem)
    printDiagnostics([{ severity: 'error', message: error.message, places: [] }]);
  else console.error(error);
  await exit(error instanceof Problem ? error.exitCode : EXIT.problem);
}
