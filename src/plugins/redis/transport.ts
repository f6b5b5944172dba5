import type { PubSubTransport } from '../../index.js';
import { getOrCreate, isRecord, toJson } from '../../plugin.js';
import { Channels } from './channels.js';
import type { Connection } from './connection.js';
import { redisError, type OnError } from './errors.js';
import type { Servers } from './servers.js';

type Deliver = (payload: unknown) => void;

/** A message is `{"v":1,"payload":...}` on the channel `<prefix>:topic:<topic>`. */
const FORMAT = 1;

export class RedisTransport implements PubSubTransport {
  readonly #connection: Connection;
  readonly #channels: Channels;
  readonly #prefix: string;
  readonly #onError: OnError;
  readonly #listeners = new Map<string, Set<Deliver>>();

  constructor(connection: Connection, servers: Servers, prefix: string, onError: OnError) {
    this.#connection = connection;
    this.#channels = new Channels(servers, (channel, text) => this.#receive(channel, text), onError);
    this.#prefix = `${prefix}:topic:`;
    this.#onError = onError;
  }

  async publish(topic: string, payload: unknown): Promise<void> {
    const message = toJson({ v: FORMAT, payload });
    // This process's own subscribers must not miss an event that was published after they subscribed.
    await this.#channels.settled();
    await this.#connection.run(`Publishing to "${topic}"`, undefined, (client) =>
      client.publish(this.#prefix + topic, message),
    );
  }

  listen(topic: string, deliver: Deliver): () => void {
    const channel = this.#prefix + topic;
    const listeners = getOrCreate(this.#listeners, channel, () => new Set<Deliver>()).add(deliver);
    if (listeners.size === 1) this.#channels.join(channel);
    return () => {
      if (!listeners.delete(deliver) || listeners.size > 0) return;
      this.#listeners.delete(channel);
      this.#channels.leave(channel);
    };
  }

  #receive(channel: string, text: string): void {
    let message: unknown;
    try {
      message = JSON.parse(text);
    } catch {
      // Reported below.
    }
    if (!isRecord(message) || message.v !== FORMAT)
      return this.#onError(redisError(`A message on ${channel} is not in graphfold's format.`));
    for (const deliver of this.#listeners.get(channel) ?? []) deliver(message.payload);
  }
}
