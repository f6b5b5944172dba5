import { messageOf } from '../../plugin.js';
import { ignore, isRefusal, redisError, type OnError } from './errors.js';
import type { Link } from './link.js';
import type { Servers } from './servers.js';

const RETRY_MS = 1000;

/** Keeps Redis subscribed to the channels that are wanted, through refusals and lost connections. */
export class Channels {
  readonly #servers: Servers;
  readonly #onError: OnError;
  readonly #wanted = new Set<string>();
  /** Wanted channels whose refusal has been reported. */
  readonly #refused = new Set<string>();
  readonly #toRetry = new Set<string>();
  #link!: Link;
  #lastReply: Promise<unknown> = Promise.resolve();

  constructor(servers: Servers, receive: (channel: string, text: string) => void, onError: OnError) {
    this.#servers = servers;
    this.#onError = onError;
    servers.listen((link) => {
      this.#link = link;
      link.client.on('message', (channel, text) => {
        if (link !== this.#link) return;
        if (this.#wanted.has(channel)) receive(channel, text);
        // Its UNSUBSCRIBE may have been refused.
        else this.#retry(channel);
      });
      link.client.on('ready', () => {
        for (const channel of this.#wanted) this.#tell(channel);
      });
      if (this.#wanted.size > 0) void link.open();
    });
  }

  join(channel: string): void {
    this.#wanted.add(channel);
    void this.#servers.open();
    void this.#link.open();
    this.#tell(channel);
  }

  leave(channel: string): void {
    this.#wanted.delete(channel);
    this.#refused.delete(channel);
    this.#tell(channel);
  }

  /** Resolves when Redis has answered, or failed to answer, each `join` so far. */
  async settled(): Promise<void> {
    // Side by side, so that a silent server costs one wait. A cluster may change the link meanwhile.
    await Promise.all([this.#servers.open(), this.#link.open()]);
    await this.#link.open();
    await this.#lastReply;
  }

  /** While the link is down there is nothing to do: every channel is joined when it is ready. */
  #tell(channel: string): void {
    const { client, isReady } = this.#link;
    if (!isReady) return;
    if (!this.#wanted.has(channel)) return void client.unsubscribe(channel).catch(ignore);
    this.#lastReply = client.subscribe(channel).then(
      () => this.#refused.delete(channel),
      (error: unknown) => this.#joinFailed(channel, error),
    );
  }

  #joinFailed(channel: string, error: unknown): void {
    if (!this.#wanted.has(channel)) return;
    this.#retry(channel);
    // A link reports its own loss.
    if (this.#refused.has(channel) || !(isRefusal(error) || this.#link.isReady)) return;
    this.#refused.add(channel);
    this.#onError(
      redisError(`Subscribing to ${channel} failed, and will be retried: ${messageOf(error)}`, error),
    );
  }

  #retry(channel: string): void {
    if (this.#toRetry.size === 0) setTimeout(() => this.#retryAll(), RETRY_MS).unref();
    this.#toRetry.add(channel);
  }

  #retryAll(): void {
    for (const channel of this.#toRetry) this.#tell(channel);
    this.#toRetry.clear();
  }
}
