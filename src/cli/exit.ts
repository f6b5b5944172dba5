import { inspect } from 'node:util';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { SchemaError } from '../diagnostics/schema-error.js';

export const EXIT = { fine: 0, problem: 1, usage: 2 } as const;

/** A user's mistake, which is printed without a stack trace. */
export class Problem extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number = EXIT.problem) {
    super(message);
    this.exitCode = exitCode;
  }
}

/** Ends the process even if a resolver module left a pool or timer open, but only once the output is out. */
export async function exit(code: number): Promise<never> {
  const flush = (stream: NodeJS.WriteStream): Promise<unknown> =>
    new Promise((resolve) => stream.write('', resolve));
  await Promise.all([flush(process.stdout), flush(process.stderr)]);
  process.exit(code);
}

/** Only an error that is no mistake of the user's keeps its stack. */
export function diagnosticsOf(error: unknown): readonly Diagnostic[] {
  if (error instanceof SchemaError) return error.diagnostics;
  const isExpected = error instanceof Problem || (error instanceof Error && 'syscall' in error);
  return [{ severity: 'error', message: isExpected ? error.message : inspect(error), places: [] }];
}
