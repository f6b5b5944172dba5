import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { displayPath } from '../../diagnostics/places.js';
import { exit, EXIT } from '../exit.js';
import { printLine } from '../output.js';
import { refreshEnvironment } from './environment.js';
import type { WorkerMessage } from './messages.js';
import { Watcher } from './watcher.js';

const KILL_AFTER_MS = 2000;

export async function developApp(path: string): Promise<void> {
  const supervisor = new AppSupervisor(path);
  for (const signal of ['SIGTERM', 'SIGINT'])
    process.once(signal, () => void supervisor.stop().then(() => exit(EXIT.fine)));
  await supervisor.start();
  printLine(`graphfold is running ${displayPath(path)} and watching for changes`);
}

/** Runs the user's own app. It holds its own port, so each run must end before the next begins. */
class AppSupervisor {
  readonly #path: string;
  readonly #watcher = new Watcher(() => this.#queue(() => this.#restart()));
  #child: ChildProcess | undefined;
  #work = Promise.resolve();

  constructor(path: string) {
    this.#path = path;
    this.#watcher.addFiles([path]);
  }

  async start(): Promise<void> {
    await this.#watcher.ready();
    this.#run();
  }

  async stop(): Promise<void> {
    await this.#watcher.close();
    this.#queue(() => this.#end());
    await this.#work;
  }

  #queue(step: () => Promise<void>): void {
    this.#work = this.#work.then(step);
  }

  async #restart(): Promise<void> {
    await this.#end();
    printLine('Restarting.');
    this.#run();
  }

  #run(): void {
    this.#watcher.isBroken = !refreshEnvironment();
    if (this.#watcher.isBroken) return;
    const preload = new URL('app-preload.js', import.meta.url).href;
    const child = (this.#child = fork(this.#path, {
      execArgv: ['--import', preload],
      env: { NODE_ENV: 'development', ...process.env },
    }));
    child.on('message', (message: WorkerMessage) => this.#watcher.hear(message));
    child.once('exit', (code, signal) => {
      if (this.#child !== child) return;
      this.#child = undefined;
      this.#watcher.isBroken = true;
      printLine(`The app ended (${signal ?? `code ${code}`}). Waiting for a change.`);
    });
  }

  async #end(): Promise<void> {
    const child = this.#child;
    this.#child = undefined;
    if (!child) return;
    const timer = setTimeout(() => child.kill('SIGKILL'), KILL_AFTER_MS);
    child.kill('SIGTERM');
    await once(child, 'exit');
    clearTimeout(timer);
  }
}
