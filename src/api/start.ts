import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { formatDiagnostics } from '../diagnostics/format.js';
import { loadProject, type Project } from '../resolvers/project.js';
import { checkOptions } from './check-options.js';
import type { Options } from './options.js';

/** What every entry point begins with. */
export async function loadCheckedProject(options: Options): Promise<Project> {
  checkOptions(options);
  return loadProject(options);
}

export function printWarnings(warnings: readonly Diagnostic[]): void {
  if (warnings.length > 0) console.warn('%s', formatDiagnostics(warnings));
}
