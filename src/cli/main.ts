#!/usr/bin/env node

import { Command, CommanderError } from 'commander';

import { addCheck } from './commands/check.js';
import { addDev } from './commands/dev.js';
import { addDiff } from './commands/diff.js';
import { addInit } from './commands/init.js';
import { addPersist } from './commands/persist.js';
import { addPrint } from './commands/print.js';
import { addPull } from './commands/pull.js';
import { addServe } from './commands/serve.js';
import { addToken } from './commands/token.js';
import { addTypes } from './commands/types.js';
import { diagnosticsOf, exit, EXIT, Problem } from './exit.js';
import { MANIFEST } from './manifest.js';
import { printDiagnostics, watchOutput } from './output.js';

const program = new Command('graphfold')
  .description('Serve and check a schema-first GraphQL project.')
  .version(MANIFEST.version)
  .exitOverride()
  .addHelpText('after', '\nExample:\n  graphfold serve --port 4000');

for (const add of [
  addInit,
  addPull,
  addDev,
  addServe,
  addCheck,
  addTypes,
  addPrint,
  addDiff,
  addPersist,
  addToken,
])
  add(program);

watchOutput();
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) await exit(error.exitCode === 0 ? EXIT.fine : EXIT.usage);
  printDiagnostics(diagnosticsOf(error));
  await exit(error instanceof Problem ? error.exitCode : EXIT.problem);
}
