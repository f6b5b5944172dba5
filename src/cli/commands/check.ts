import type { Command } from 'commander';
import { createEndpoint } from '../../api/endpoint.js';
import { loadCheckedProject } from '../../api/start.js';
import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import { SchemaError } from '../../diagnostics/schema-error.js';
import { plural } from '../../values/describe.js';
import { readOptions } from '../config.js';
import { exit, EXIT } from '../exit.js';
import { addCommand, readDotEnvFor, withProjectFlags, type ProjectFlags } from '../flags.js';
import { printDiagnostics, printLine, reserveStdout } from '../output.js';

interface CheckFlags extends ProjectFlags {
  readonly json?: boolean;
  readonly database?: boolean;
}

export function addCheck(program: Command): void {
  const command = addCommand(
    program,
    'check',
    'Report every problem that would stop start-up.',
    'check --json',
  );
  // In production it must see what `serve` will see.
  if (process.env.NODE_ENV !== 'production') readDotEnvFor(command);
  withProjectFlags(command)
    .option('--database', 'also start the plugins, so that sql() checks the schema against its database')
    .option('--json', 'write { ok, diagnostics } to stdout')
    .action(check);
}

async function check(flags: CheckFlags): Promise<void> {
  reserveStdout();
  const diagnostics = await diagnose(flags);
  const errors = diagnostics.filter(({ severity }) => severity === 'error').length;
  if (flags.json) {
    printLine(JSON.stringify({ ok: errors === 0, diagnostics }, null, 2));
  } else {
    printDiagnostics(diagnostics);
    const counts = `${plural(errors, 'error')}, ${plural(diagnostics.length - errors, 'warning')}.`;
    printLine(diagnostics.length === 0 ? 'No problems found.' : counts);
  }
  await exit(errors === 0 ? EXIT.fine : EXIT.problem);
}

async function diagnose(flags: CheckFlags): Promise<readonly Diagnostic[]> {
  try {
    const options = await readOptions(flags);
    const project = await loadCheckedProject(options);
    // Some problems, such as a broken manifest, show only when the endpoint is made.
    const { endpoint, warnings } = await createEndpoint(project, options, {
      startsPlugins: flags.database === true,
    });
    await endpoint.close();
    return warnings;
  } catch (error) {
    if (error instanceof SchemaError) return error.diagnostics;
    throw error;
  }
}
