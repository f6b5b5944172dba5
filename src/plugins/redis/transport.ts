import type { PubSubTransport } from '../../index.js';
import { getOrCreate, isRecord, toJson } from '../../plugin.js';
import { ignore, type Connection } from './connection.js';

type Deliver = (payload: unknown) => void;

/** A message is `{"v":1,"payload":...}` on the channel `<prefix>:topic:<topic>`. */
const FORMAT = 1;

export class RedisTransport implements PubSubTransport {
  readonly #commands: Connection;
  readonly #listening: Connection;
  readonly #prefix: string;
  readonly #onError: (error: unknown) => void;
  readonly #channels = new Map<string, Set<Deliver>>();
  #joined: Promise<unknown> = Promise.resolve();

  constructor(
    commands: Connection,
    listening: Connection,
    prefix: string,
    onError: (error: unknown) => void,
  ) {
    this.#commands = commands;
    this.#listening = listening;
    this.#prefix = `${prefix}:topic:`;
    this.#onError = onError;
    listening.client.on('message', (channel, text) => this.#receive(channel, text));
    listening.client.on('ready', () => {
      for (const channel of this.#channels.keys()) this.#join(channel);
    });
  }

  async publish(topic: string, payload: unknown): Promise<void> {
    const message = toJson({ v: FORMAT, payload });
    // This process's own subscribers must not miss an event that was published after they subscribed.
    await this.#listening.firstAttempt;
    await this.#joined;
    await this.#commands.run(`Publishing to "${topic}"`, (client) =>
      client.publish(this.#prefix + topic, message),
    );
  }

  listen(topic: string, deliver: Deliver): () => void {
    const channel = this.#prefix + topic;
    const listeners = getOrCreate(this.#channels, channel, () => new Set<Deliver>()).add(deliver);
    if (listeners.size === 1) this.#join(channel);
    return () => {
      if (!listeners.delete(deliver) || listeners.size > 0) return;
      this.#channels.delete(channel);
      this.#listening.client.unsubscribe(channel).catch(ignore);
    };
  }

  /** While the connection is down there is nothing to do: every channel is joined when it is ready. */
  #join(channel: string): void {
    const { client } = this.#listening;
    if (client.status === 'ready') this.#joined = client.subscribe(channel).catch(this.#onError);
  }

  #receive(channel: string, text: string): void {
    let message: unknown;
    try {
      message = JSON.parse(text);
    } catch {
      // Reported below.
    }
    if (!isRecord(message) || message.v !== FORMAT)
      return this.#onError(new Error(`A message on ${channel} is not in graphfold's format.`));
    for (const deliver of this.#channels.get(channel) ?? []) deliver(message.payload);
  }
}
