import { installHooks } from '../../modules/hooks/install.js';
import type { WorkerMessage } from './messages.js';

const POLL_MS = 500;

/** Tells the supervisor each file that this process loads, also later on, so that the file can be watched. */
export class ImportReporter {
  readonly #tell: (message: WorkerMessage) => void;
  #told = 0;

  constructor(tell: (message: WorkerMessage) => void) {
    this.#tell = tell;
    installHooks();
    setInterval(() => this.report(), POLL_MS).unref();
  }

  report(): void {
    const { entries } = installHooks();
    const files = entries.slice(this.#told).map(({ path }) => path);
    this.#told = entries.length;
    if (files.length > 0) this.#tell({ kind: 'imported', files });
  }
}
