// Runs ahead of the user's own app, and tells the supervisor what the app reads.
import { STARTS, type Start } from '../../api/start.js';
import { SchemaError } from '../../diagnostics/schema-error.js';
import { EXIT } from '../exit.js';
import { printDiagnostics } from '../output.js';
import { typesPathOf } from '../types-file.js';
import { ImportReporter } from './imports.js';
import { tell } from './messages.js';
import { refreshTypes, sourcesOf } from './types.js';

const imports = new ImportReporter(tell);
const written = new Set<string>();

STARTS.subscribe((message) => {
  const { options, project, chores } = message as Start;
  tell(sourcesOf(options));
  // Of several endpoints with one types file, the first has it.
  if (written.size < written.add(typesPathOf(options)).size)
    chores.push(refreshTypes(options, project).then(printDiagnostics));
  chores.push(project.finally(() => imports.report()));
});

process.on('uncaughtExceptionMonitor', (error) => {
  imports.report();
  if (!(error instanceof SchemaError) || process.listenerCount('uncaughtException') > 0) return;
  printDiagnostics(error.diagnostics);
  process.exit(EXIT.problem);
});

// The channel closes if the supervisor is killed. It must not keep an app alive that has ended.
process.once('disconnect', () => process.exit());
process.channel?.unref();
// The app's own child processes and workers are not the supervisor's.
process.execArgv = process.execArgv.map((flag) =>
  flag === import.meta.url ? new URL('../../register.js', import.meta.url).href : flag,
);
