import { Console } from 'node:console';
import { styleText } from 'node:util';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { formatDiagnostics } from '../diagnostics/format.js';
import { codeOf, messageOf } from '../values/describe.js';
import { ignore } from '../values/promises.js';
import { EXIT } from './exit.js';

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
}

/** A reader such as `head` may stop early. Output that is lost in any other way fails the command. */
export function watchOutput(): void {
  process.stderr.on('error', ignore);
  process.stdout.on('error', ignore).once('error', (error) => {
    if (codeOf(error) === 'EPIPE') return;
    printDiagnostics([
      { severity: 'error', message: `Cannot write the output: ${messageOf(error)}`, places: [] },
    ]);
    process.once('exit', () => (process.exitCode ||= EXIT.problem));
  });
}

export function printLine(text: string): void {
  process.stdout.write(`${text}\n`);
}
