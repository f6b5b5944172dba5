import { isRefusal } from './errors.js';
import { Link, type Command, type LinkSettings } from './link.js';

/** What differs between one server and a cluster. */
export interface Servers {
  /** Resolves when the first attempt to connect is over. */
  open(): Promise<unknown>;
  /** Sends to the server that holds `key`. Commands without a key keep their order. */
  send<T>(key: string | undefined, command: Command<T>): Promise<T>;
  /** Gives `use` a link of its own to listen on, and another whenever the last had to be closed. */
  listen(use: (link: Link) => void): void;
  close(): void;
}

export class SingleServer implements Servers {
  readonly #settings: LinkSettings;
  readonly #commands: Link;
  readonly #listening: Link[] = [];

  constructor(url: string, settings: LinkSettings) {
    this.#settings = settings;
    this.#commands = new Link(url, settings);
    this.#commands.onDemoted = () => this.#reconnect();
  }

  open(): Promise<unknown> {
    return this.#commands.open();
  }

  async send<T>(_key: string | undefined, command: Command<T>): Promise<T> {
    try {
      return await this.#commands.send(command);
    } catch (error) {
      if (isRefusal(error) && /\bREADONLY\b/.test(error.message)) this.#reconnect();
      throw error;
    }
  }

  listen(use: (link: Link) => void): void {
    const link = new Link(this.#commands.url, this.#settings);
    this.#listening.push(link);
    use(link);
  }

  close(): void {
    for (const link of [this.#commands, ...this.#listening]) link.close();
  }

  /** After a failover the address leads to the new primary, while the open connections stay with the old one. */
  #reconnect(): void {
    for (const link of [this.#commands, ...this.#listening]) if (link.isReady) link.client.stream.destroy();
  }
}
