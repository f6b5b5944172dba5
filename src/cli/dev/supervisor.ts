import type { IncomingMessage, ServerResponse } from 'node:http';
import { resolve } from 'node:path';
import type { Duplex } from 'node:stream';
import { formatDiagnostics } from '../../diagnostics/format.js';
import { exit, EXIT } from '../exit.js';
import type { ServingFlags } from '../flags.js';
import { printDiagnostics, printLine } from '../output.js';
import { listenOrExplain, urlOf } from '../server.js';
import { refreshEnvironment } from './environment.js';
import { forward, forwardUpgrade, sendError } from './proxy.js';
import { Version } from './version.js';
import { Watcher } from './watcher.js';
import { AllowedHosts } from '../../http/allowed-hosts.js';
import { declineOtherUpgrades } from '../../http/websocket/upgrades.js';

export async function develop(flags: ServingFlags): Promise<void> {
  const supervisor = new Supervisor(flags);
  const server = await listenOrExplain((req, res) => supervisor.handle(req, res), flags);
  server.on('upgrade', (req: IncomingMessage, socket: Duplex, head: Buffer) =>
    supervisor.upgrade(req, socket, head),
  );
  declineOtherUpgrades(server, () => true);
  for (const signal of ['SIGTERM', 'SIGINT'])
    process.once(signal, () => void supervisor.stop().then(() => exit(EXIT.fine)));
  await supervisor.start();
  printLine(`graphfold is serving ${urlOf(server, flags.host)} and watching for changes`);
}

/** Holds the port, and sends requests to the last version of the project that loaded. */
class Supervisor {
  readonly #flags: ServingFlags;
  readonly #watcher = new Watcher(() => void this.#reload(false));
  readonly #alive = new Set<Version>();
  #spare: Version | undefined;
  #loading: Version | undefined;
  #serving: { readonly version: Version; readonly port: number } | undefined;
  #problem = 'The project is still loading.';
  #isStopping = false;

  constructor(flags: ServingFlags) {
    this.#flags = flags;
    if (flags.config) this.#watcher.addFiles([resolve(flags.config)]);
  }

  async start(): Promise<void> {
    await this.#watcher.ready();
    await this.#reload(true);
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    await Promise.all([this.#watcher.close(), ...[...this.#alive].map((version) => version.retire())]);
  }

  handle(req: IncomingMessage, res: ServerResponse): void {
    if (this.#serving) return forward(req, res, this.#serving.port);
    // The problem quotes the project's files. A worker checks the host for itself.
    const refusal = AllowedHosts.fromEnvironment()?.refusalOf(req.headers.host);
    if (refusal) sendError(res, 403, 'FORBIDDEN', refusal.message);
    else sendError(res, 503, 'SERVICE_UNAVAILABLE', this.#problem);
  }

  upgrade(req: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (this.#serving) forwardUpgrade(req, socket, head, this.#serving.port);
    else socket.destroy();
  }

  async #reload(isFirst: boolean): Promise<void> {
    if (this.#isStopping || !refreshEnvironment()) return;
    // It is out of date already, and may be stuck in the very code that was just mended.
    void this.#loading?.retire(0);
    const version = (this.#loading = this.#spare ?? this.#spawn());
    this.#spare = undefined;
    const verdict = await version.load(this.#flags, (message) => this.#watcher.hear(message));
    if (this.#loading !== version || this.#isStopping) return;
    this.#loading = undefined;
    this.#watcher.isBroken = verdict.kind === 'failed';
    printDiagnostics(verdict.diagnostics);

    if (verdict.kind === 'serving') {
      this.#retireSoon(this.#serving?.version);
      this.#serving = { version, port: verdict.port };
      if (!isFirst) printLine('Reloaded.');
    } else {
      void version.retire();
      this.#problem = formatDiagnostics(verdict.diagnostics);
      printLine(this.#serving ? 'The last good version keeps serving.' : 'Waiting for a change.');
    }
    // Only now, so that it does not compete with the version that was loading.
    this.#spare = this.#spawn();
  }

  /** A request that was just sent its way must arrive before it stops accepting. */
  #retireSoon(version: Version | undefined): void {
    if (version) setTimeout(() => void version.retire(), 100);
  }

  #spawn(): Version {
    const version = new Version();
    this.#alive.add(version);
    void version.exited.then((how) => {
      this.#alive.delete(version);
      if (this.#spare === version) this.#spare = undefined;
      if (this.#serving?.version !== version || this.#isStopping) return;
      this.#serving = undefined;
      this.#watcher.isBroken = true;
      printLine((this.#problem = `The project ended (${how}). Waiting for a change.`));
    });
    return version;
  }
}
