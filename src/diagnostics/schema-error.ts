import type { Diagnostic } from './diagnostic.js';
import { formatDiagnostics } from './format.js';

/** What start-up throws. `message` is the whole report, and `diagnostics` is the same as data. */
export class SchemaError extends Error {
  override readonly name = 'SchemaError';
  declare readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super(formatDiagnostics(diagnostics));
    // Not enumerable, or Node would print the report twice when nothing catches it.
    Object.defineProperty(this, 'diagnostics', { value: diagnostics });
  }
}

export function schemaError(message: string, help?: string): SchemaError {
  return new SchemaError([{ severity: 'error', message, places: [], help }]);
}
