import { ClusterNodes, linkToNode } from './cluster-nodes.js';
import { ignore, isRefusal, NotSent } from './errors.js';
import type { Command, Link, LinkSettings } from './link.js';
import type { Servers } from './servers.js';
import { slotOf } from './slots.js';

const MAX_REDIRECTS = 5;
const REDIRECT = /^(MOVED|ASK) \d+ (.*):(\d+)$/;

/**
 * Routes commands over plain links. ioredis's own Cluster sends a command again when its connection
 * closes, so that it may run twice, and never checks that the node on which it listens still answers.
 */
export class Cluster implements Servers {
  readonly #settings: LinkSettings;
  readonly #nodes: ClusterNodes;
  readonly #listeners = new Map<(link: Link) => void, Link>();
  /** A cluster passes each event to every node, so one node serves for all of them until it fails. */
  #home: Link;
  #firstAttempt: Promise<unknown> | undefined;
  #isClosed = false;

  constructor(urls: readonly [string, ...string[]], settings: LinkSettings) {
    this.#settings = settings;
    this.#nodes = new ClusterNodes(urls, settings, () => this.#keepHome());
    this.#home = this.#nodes.seeds[0]!;
    if (this.#home.client.status !== 'wait') void this.open();
  }

  open(): Promise<unknown> {
    return (this.#firstAttempt ??= this.#discover());
  }

  async send<T>(key: string | undefined, command: Command<T>): Promise<T> {
    await this.open();
    if (key === undefined) return this.#home.send(command);
    const slot = slotOf((this.#home.client.options.keyPrefix ?? '') + key);
    let link = this.#nodes.owners[slot] ?? this.#home;
    let next = command;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      try {
        return await link.send(next);
      } catch (error) {
        const redirect = isRefusal(error) && REDIRECT.exec(error.message);
        if (!redirect) throw error;
        link = this.#nodes.at([redirect[2]!, Number(redirect[3])], link);
        if (redirect[1] === 'MOVED') this.#nodes.owners[slot] = link;
        next = redirect[1] === 'MOVED' ? command : afterAsking(command);
      }
    }
    throw new NotSent("The cluster's nodes disagree on which of them holds the key.");
  }

  listen(use: (link: Link) => void): void {
    const link = linkToNode(this.#home.url, this.#settings);
    this.#listeners.get(use)?.close();
    this.#listeners.set(use, link);
    use(link);
  }

  close(): void {
    this.#isClosed = true;
    this.#nodes.close();
    for (const link of this.#listeners.values()) link.close();
  }

  async #discover(): Promise<void> {
    await firstReady(this.#nodes.seeds);
    await this.#nodes.refresh();
    // If a seed's URL is not the address that it announces, the home moves now, before any event.
    const owners = new Set(this.#nodes.owners.filter((link) => link !== undefined));
    await firstReady([...owners]);
    this.#keepHome();
  }

  #keepHome(): void {
    const { ready } = this.#nodes;
    if (this.#isClosed || !ready[0] || ready.includes(this.#home)) return;
    this.#home = ready[0];
    for (const use of this.#listeners.keys()) this.listen(use);
  }
}

/** Resolves when one of the links works, or all have failed. */
function firstReady(links: readonly Link[]): Promise<unknown> {
  return new Promise((resolve) => {
    const attempts = links.map((link) => link.open().then(() => link.isReady && resolve(link)));
    void Promise.all(attempts).then(resolve);
  });
}

/** The node to which a slot is moving serves it only to the command that follows ASKING. */
function afterAsking<T>(command: Command<T>): Command<T> {
  return (client) => {
    client.asking().catch(ignore);
    return command(client);
  };
}
