import { once } from 'node:events';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { watch, type FSWatcher } from 'chokidar';
import { CONFIG_FILES } from '../../api/config.js';
import { messageOf } from '../../values/describe.js';
import { ENV_FILES } from '../env-files.js';
import type { WorkerMessage } from './messages.js';

const SOURCE = /\.([cm]?[jt]s|[jt]sx|graphqls?|gql)$/i;
const SETTINGS = [...CONFIG_FILES, 'tsconfig.json', 'package.json'];

/** An editor's save is often several writes, and the watcher drops changes that come closer than 50 ms. */
const QUIET_MS = 60;

function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** Watches the working folder and whatever the project reads beyond it, but tells only of files that matter. */
export class Watcher {
  /** While the project is broken, the cure may be a file that nothing has imported yet. */
  isBroken = false;
  readonly #watcher: FSWatcher;
  readonly #files = new Set(SETTINGS.map((name) => resolve(name)));
  readonly #watched = new Set([process.cwd()]);
  readonly #roots = new Set<string>();
  readonly #typesPaths = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(onChange: () => void) {
    this.#watcher = watch(process.cwd(), {
      ignoreInitial: true,
      atomic: false,
      ignored: (path, stats) =>
        !ENV_FILES.paths.includes(path) &&
        (stats?.isFile() ? !SOURCE.test(path) && !path.endsWith('.json') : this.#isSkipped(path)),
    });
    this.#watcher.on('all', (event, path) => {
      if (event.endsWith('Dir') || !this.#matters(path)) return;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(onChange, QUIET_MS);
    });
    for (const path of ENV_FILES.paths) {
      this.#files.add(path);
      if (dirname(path) !== process.cwd()) this.#cover(path);
    }
    this.#watcher.on('error', (error) =>
      console.error(`graphfold: some files cannot be watched: ${messageOf(error)}`),
    );
  }

  async ready(): Promise<void> {
    await once(this.#watcher, 'ready').catch(() => undefined);
  }

  hear(message: WorkerMessage): void {
    if (message.kind === 'imported') this.addFiles(message.files);
    if (message.kind !== 'sources') return;
    this.#typesPaths.add(message.typesPath);
    for (const root of message.roots) {
      this.#roots.add(root);
      this.#cover(root);
    }
  }

  addFiles(paths: readonly string[]): void {
    for (const path of paths) {
      if (path.split(sep).includes('node_modules')) continue;
      this.#files.add(path);
      this.#cover(path);
    }
  }

  close(): Promise<void> {
    clearTimeout(this.#timer);
    return this.#watcher.close();
  }

  #cover(path: string): void {
    if (!this.#isSkipped(path) && [...this.#watched].some((folder) => isWithin(folder, path))) return;
    this.#watched.add(path);
    this.#watcher.add(path);
  }

  #isSkipped(path: string): boolean {
    const isClear = (from: string): boolean =>
      isWithin(from, path) &&
      !relative(from, path)
        .split(sep)
        .some((name) => name.startsWith('.') || name === 'node_modules');
    return ![...this.#watched].some(isClear);
  }

  #matters(path: string): boolean {
    if (this.#typesPaths.has(path)) return false;
    if (this.#files.has(path)) return true;
    if (basename(path).startsWith('.')) return false;
    return SOURCE.test(path) && (this.isBroken || [...this.#roots].some((root) => isWithin(root, path)));
  }
}
