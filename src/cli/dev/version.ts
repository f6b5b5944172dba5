import { fork, type ChildProcess } from 'node:child_process';
import type { ServingFlags } from '../flags.js';
import type { Order, WorkerMessage } from './messages.js';

export type Verdict = Extract<WorkerMessage, { kind: 'serving' | 'failed' }>;

const KILL_AFTER_MS = 3000;

/** The supervisor's handle on one worker process. */
export class Version {
  readonly exited: Promise<string>;
  readonly #child: ChildProcess;

  constructor() {
    // A debugger's port can belong to only one process.
    const execArgv = process.execArgv.filter((flag) => !flag.startsWith('--inspect'));
    const child = (this.#child = fork(new URL('worker.js', import.meta.url), { execArgv }));
    this.exited = new Promise((resolve) => {
      child
        .once('exit', (code, signal) => resolve(signal ?? `code ${code}`))
        .on('error', (error) => resolve(error.message));
    });
  }

  load(flags: ServingFlags, onNews: (message: WorkerMessage) => void): Promise<Verdict> {
    return new Promise((resolve) => {
      this.#child.on('message', (message: WorkerMessage) => {
        if (message.kind === 'serving' || message.kind === 'failed') resolve(message);
        else onNews(message);
      });
      void this.exited.then((how) => {
        resolve({
          kind: 'failed',
          diagnostics: [
            { severity: 'error', message: `The project ended while loading (${how}).`, places: [] },
          ],
        });
      });
      this.#child.send({ flags, env: process.env } satisfies Order);
    });
  }

  /** Lets it finish the requests that it has, and kills it if it hangs. */
  async retire(killAfterMs = KILL_AFTER_MS): Promise<void> {
    if (this.#child.connected) this.#child.disconnect();
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), killAfterMs);
    await this.exited;
    clearTimeout(timer);
  }
}
