import { heapBytes } from '../limits/load/heap.js';
import { checkShapes, COUNT, FUNCTION, shape } from '../options/shapes.js';
import { getOrCreate } from '../values/collections.js';
import { isRecord } from '../values/guards.js';
import { Backlog } from './backlog.js';
import { Subscriber, type Filter } from './subscriber.js';

/** Carries events between processes. A pub/sub listens to each topic at most once. */
export interface PubSubTransport {
  publish(topic: string, payload: unknown): Promise<void>;
  /** Returns a function that stops listening. */
  listen(topic: string, deliver: (payload: unknown) => void): () => void;
}

export interface PubSubOptions {
  /** Default: this process's memory. */
  readonly transport?: PubSubTransport;
  /** How many events a subscriber may fall behind before it gets an error. Default 10,000. */
  readonly bufferSize?: number;
  /** The memory that unread events may take in all, after which the subscriber furthest behind gets an error. Default: an eighth of the heap. */
  readonly bufferBytes?: number;
}

export interface PubSub<Topics> {
  publish<Topic extends keyof Topics & string>(topic: Topic, payload: Topics[Topic]): Promise<void>;
  /** Gets every event from this call on. */
  subscribe<Topic extends keyof Topics & string>(
    topic: Topic,
    options?: { readonly filter?: Filter<Topics[Topic]> },
  ): AsyncIterableIterator<Topics[Topic]>;
  /** In this process, of one topic or of all. */
  subscriberCount(topic?: keyof Topics & string): number;
}

interface Audience {
  readonly subscribers: Set<Subscriber<unknown>>;
  readonly stopListening: (() => void) | undefined;
}

const TRANSPORT = shape(
  'an object with "publish" and "listen"',
  (value) => isRecord(value) && FUNCTION.fits(value.publish) && FUNCTION.fits(value.listen),
);

/** `Topics` maps each topic to the type of its payloads. */
export function createPubSub<Topics = Record<string, unknown>>(options: PubSubOptions = {}): PubSub<Topics> {
  checkShapes(options, { transport: TRANSPORT, bufferSize: COUNT, bufferBytes: COUNT }, 'createPubSub.');
  const { transport, bufferSize = 10_000, bufferBytes = Math.floor(heapBytes() / 8) } = options;
  const backlog = new Backlog(bufferBytes);
  const topics = new Map<string, Audience>();
  const deliver = (topic: string, payload: unknown): void => {
    const event = { payload, bytes: undefined, queues: 0 };
    for (const subscriber of topics.get(topic)?.subscribers ?? []) subscriber.push(event);
    backlog.trim();
  };

  return {
    async publish(topic, payload) {
      checkTopic(topic);
      if (transport) await transport.publish(topic, payload);
      else deliver(topic, payload);
    },

    subscribe<Topic extends keyof Topics & string>(
      topic: Topic,
      settings: { readonly filter?: Filter<Topics[Topic]> } = {},
    ) {
      checkTopic(topic);
      // A misspelt "filter" would let everything through.
      checkShapes(settings, { filter: FUNCTION }, 'subscribe.');
      const { subscribers, stopListening } = getOrCreate(topics, topic, () => ({
        subscribers: new Set<Subscriber<unknown>>(),
        stopListening: transport?.listen(topic, (payload) => deliver(topic, payload)),
      }));
      const subscriber = new Subscriber(
        settings.filter as Filter<unknown> | undefined,
        bufferSize,
        backlog,
        () => {
          if (!subscribers.delete(subscriber) || subscribers.size > 0) return;
          topics.delete(topic);
          stopListening?.();
        },
      );
      subscribers.add(subscriber);
      return subscriber as Subscriber<Topics[Topic]>;
    },

    subscriberCount(topic) {
      const counted = topic === undefined ? [...topics.values()] : [topics.get(topic)];
      return counted.reduce((sum, audience) => sum + (audience?.subscribers.size ?? 0), 0);
    },
  };
}

function checkTopic(topic: unknown): void {
  if (typeof topic !== 'string') throw new TypeError('A topic must be a string.');
}
