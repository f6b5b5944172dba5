import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';

const PATIENCE_MS = 300_000;
const DONE = '[the command has ended]\n';

/** A shell that keeps its variables from one command to the next, and ends at the first that fails. */
export class Terminal {
  #shell;
  #output = '';
  #isClosed = false;

  constructor(cwd, env) {
    // In a group of its own, so that a signal reaches all that it started, as Ctrl-C does.
    this.#shell = spawn('bash', ['-eo', 'pipefail'], { cwd, env, detached: true });
    for (const stream of [this.#shell.stdout, this.#shell.stderr])
      stream.setEncoding('utf8').on('data', (text) => (this.#output += text));
    this.#shell.on('close', () => (this.#isClosed = true));
  }

  /** What was printed since the last command or `clear`. */
  get output() {
    return stripVTControlCharacters(this.#output).replace(DONE, '');
  }

  clear() {
    this.#output = '';
  }

  type(command) {
    this.clear();
    this.#shell.stdin.write(`{\n${command}\n} </dev/null 2>&1; printf '${DONE}'\n`);
  }

  async run(command) {
    this.type(command);
    await this.until(() => this.#output.includes(DONE), 'the command to end');
  }

  async until(isMet, what, patienceMs = PATIENCE_MS) {
    const deadline = Date.now() + patienceMs;
    while (!isMet(this.output)) {
      if (this.#isClosed || Date.now() > deadline)
        throw new Error(`Expected ${what}\nThe terminal shows:\n${this.output}`);
      await sleep(25);
    }
  }

  async interrupt() {
    this.#shell.stdin.end();
    this.signal('SIGINT');
    await this.until(() => this.#isClosed, 'Ctrl-C to stop it');
  }

  signal(name) {
    try {
      if (!this.#isClosed) process.kill(-Number(this.#shell.pid), name);
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
}
