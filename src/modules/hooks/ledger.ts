import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';

/** `import` and `require` each have a registry of their own. */
export type Registry = 'import' | 'require';

export type Entry =
  | { readonly kind: Registry | 'seen'; readonly path: string }
  /** The file has decorators, and its tsconfig asks for metadata that esbuild cannot emit. */
  | { readonly kind: 'metadata'; readonly path: string };

/**
 * Which registry each module went to first, so that the other one can share that instance. On older
 * releases of Node the import hooks run on another thread, where a twin of the ledger hears of each entry.
 */
export class Ledger {
  readonly #registries = new Map<string, Registry>();
  readonly #entries: Entry[] = [];
  readonly #port: MessagePort | undefined;

  constructor(port?: MessagePort) {
    this.#port = port;
  }

  add(entry: Entry): void {
    this.#note(entry);
    this.#port?.postMessage(entry);
  }

  registryOf(path: string): Registry | undefined {
    this.#catchUp();
    return this.#registries.get(path);
  }

  readonly has = (path: string): boolean => this.registryOf(path) !== undefined;

  /** All entries so far, oldest first. */
  get entries(): readonly Entry[] {
    this.#catchUp();
    return this.#entries;
  }

  #catchUp(): void {
    for (let next; this.#port && (next = receiveMessageOnPort(this.#port));)
      this.#note(next.message as Entry);
  }

  #note(entry: Entry): void {
    const { kind, path } = entry;
    this.#entries.push(entry);
    if ((kind === 'import' || kind === 'require') && !this.#registries.has(path))
      this.#registries.set(path, kind);
  }
}
