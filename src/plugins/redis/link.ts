import type { Redis as Client } from 'ioredis';
import { importPeer, messageOf } from '../../plugin.js';
import { ignore, isRefusal, NotSent, redisError, type OnError } from './errors.js';

const { Redis } = await importPeer('graphfold/redis', 'ioredis', () => import('ioredis'));

const TIMEOUT_MS = 2000;
const PING_MS = 5000;

// A queued or repeated command would arrive late or twice, after its caller was told otherwise.
const NEVER_LATE = {
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  autoResubscribe: false,
};

/** Sends one command, before it returns. A cluster calls it again if the key has moved. */
export type Command<T> = (client: Client) => Promise<T>;

export interface LinkSettings {
  /** The user's options for ioredis. */
  readonly connection: object | undefined;
  readonly onError: OnError;
}

/** One socket to one server. It fails at once while the server is down, and keeps trying to come back. */
export class Link {
  readonly url: string;
  readonly client: Client;
  /** Called when a server that was a primary is found to be a replica, which would still take a `PUBLISH`. */
  onDemoted: (() => void) | undefined;
  readonly #name: string;
  readonly #onError: OnError;
  readonly #firstOutcome: Promise<unknown>;
  readonly #pings: NodeJS.Timeout;
  #firstAttempt: Promise<unknown> | undefined;
  #isDown = false;
  #isPrimary = false;

  constructor(url: string, { connection, onError }: LinkSettings, name = 'Redis') {
    const client = (this.client = new Redis(url, {
      commandTimeout: TIMEOUT_MS,
      connectTimeout: TIMEOUT_MS,
      retryStrategy: (attempts) => Math.min(attempts * 100, 1000),
      maxLoadingRetryTime: 250,
      ...connection,
    }));
    // Set afterwards, because the URL's query outranks the constructor's options.
    Object.assign(client.options, NEVER_LATE);
    this.url = url;
    this.#name = name;
    this.#onError = onError;
    this.#firstOutcome = new Promise((resolve) => {
      for (const event of ['ready', 'error', 'close', 'end']) client.once(event, resolve);
    });
    client.on('error', (error) =>
      this.#reportDown(messageOf(error) || String((error as NodeJS.ErrnoException).code)),
    );
    client.on('reconnecting', () => this.#reportDown('the connection was lost.'));
    client.on('ready', () => {
      this.#isDown = this.#isPrimary = false;
      this.#checkRole();
    });
    this.#pings = setInterval(() => this.#ping(), PING_MS).unref();
    if (client.status !== 'wait') void this.open();
  }

  get isReady(): boolean {
    return this.client.status === 'ready' && this.client.stream.writable;
  }

  /** Connects, if `lazyConnect` put that off. Resolves when the first attempt is over, however it went. */
  open(): Promise<unknown> {
    if (this.client.status === 'wait') this.client.connect().catch(ignore);
    return (this.#firstAttempt ??= new Promise((resolve) => {
      // ioredis waits without limit for a server that is loading its data.
      const { connectTimeout, commandTimeout } = this.client.options;
      const timer = setTimeout(
        () => resolve(this.#reportDown('it is not ready yet.')),
        (Number(connectTimeout) || TIMEOUT_MS) + (Number(commandTimeout) || TIMEOUT_MS),
      ).unref();
      void this.#firstOutcome.then(() => resolve(clearTimeout(timer)));
    }));
  }

  async send<T>(command: Command<T>): Promise<T> {
    await this.open();
    if (!this.isReady) throw new NotSent(`${this.#name} cannot be reached.`);
    return command(this.client);
  }

  close(): void {
    clearInterval(this.#pings);
    this.#isDown = true;
    this.client.disconnect();
  }

  /** A link that only listens would never notice that its server has vanished. */
  #ping(): void {
    if (!this.isReady) return;
    const { stream } = this.client;
    this.client.ping().catch((error: unknown) => isRefusal(error) || stream.destroy());
    this.#checkRole();
  }

  #checkRole(): void {
    if (!this.onDemoted) return;
    this.client.info('replication').then((text) => {
      const wasPrimary = this.#isPrimary;
      this.#isPrimary = !text.includes('role:slave');
      if (wasPrimary && !this.#isPrimary) this.onDemoted!();
    }, ignore);
  }

  #reportDown(cause: string): void {
    if (this.#isDown) return;
    this.#isDown = true;
    this.#onError(redisError(`${this.#name} cannot be reached: ${cause}`));
  }
}
