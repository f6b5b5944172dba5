import { Console } from 'node:console';
import { styleText } from 'node:util';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { formatDiagnostics } from '../diagnostics/format.js';

export function printDiagnostics(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  const text = formatDiagnostics(diagnostics);
  const hasColour = process.stderr.isTTY && process.stderr.hasColors();
  const paint = (label: string): string =>
    styleText(label === 'error:' ? 'red' : 'yellow', label, { validateStream: false });
  process.stderr.write(`${hasColour ? text.replace(/^(error|warning):/gm, paint) : text}\n`);
}

/** For commands whose output other tools read: what the user's modules log goes to stderr instead. */
export function reserveStdout(): void {
  globalThis.console = new Console(process.stderr);
  // A reader such as `head` may stop early.
  process.stdout.on('error', () => process.exit());
}

export function printLine(text: string): void {
  process.stdout.write(`${text}\n`);
}
