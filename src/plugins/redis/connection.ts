import type { Redis as Client } from 'ioredis';
import { importPeer, messageOf } from '../../plugin.js';

const { Redis } = await importPeer('graphfold/redis', 'ioredis', () => import('ioredis'));

export function ignore(): void {}

const TIMEOUT_MS = 2000;
const PING_MS = 5000;

/** A connection that fails at once while Redis is down, and keeps trying to come back. */
export class Connection {
  readonly client: Client;
  /** Until the first attempt is over, commands wait instead of failing. */
  readonly firstAttempt: Promise<unknown>;
  readonly #pings: NodeJS.Timeout;
  #isDown = false;

  constructor(url: string, more: object | undefined, onError: (error: unknown) => void) {
    const client = (this.client = new Redis(url, {
      commandTimeout: TIMEOUT_MS,
      connectTimeout: TIMEOUT_MS,
      retryStrategy: (attempts) => Math.min(attempts * 100, 1000),
      ...more,
      // A queued or repeated publish would arrive late or twice, after its caller was told otherwise.
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      autoResubscribe: false,
    }));
    this.firstAttempt = new Promise((resolve) =>
      client.once('ready', resolve).once('error', resolve).once('close', resolve),
    );
    const reportDown = (cause: string): void => {
      if (!this.#isDown) onError(new Error(`Redis cannot be reached: ${cause}`));
      this.#isDown = true;
    };
    client.on('error', (error) =>
      reportDown(messageOf(error) || String((error as NodeJS.ErrnoException).code)),
    );
    client.on('reconnecting', () => reportDown('the connection was lost.'));
    client.on('ready', () => (this.#isDown = false));
    // A connection that only listens would never notice that its server has vanished.
    this.#pings = setInterval(() => {
      if (client.status === 'ready')
        client.ping().catch(() => client.status === 'ready' && client.disconnect(true));
    }, PING_MS).unref();
  }

  async run<T>(what: string, command: (client: Client) => Promise<T>): Promise<T> {
    await this.firstAttempt;
    try {
      return await command(this.client);
    } catch (cause) {
      throw new Error(
        `${what} failed: ${this.client.status === 'ready' ? messageOf(cause) : 'Redis cannot be reached.'}`,
        { cause },
      );
    }
  }

  close(): void {
    clearInterval(this.#pings);
    this.client.removeAllListeners('error').on('error', ignore).disconnect();
  }
}
