import { messageOf } from '../../plugin.js';
import { isRefusal, NotSent, redisError } from './errors.js';
import type { Command } from './link.js';
import type { Servers } from './servers.js';

/**
 * Runs commands and scripts on one server or a cluster, each at most once. A failure's message starts
 * with `what`, and its `mayHaveArrived` says whether the outcome is unknown.
 */
export class Connection {
  readonly #servers: Servers;

  constructor(servers: Servers) {
    this.#servers = servers;
  }

  /** `key` picks the node of a cluster. Any other key of the command needs the same `{tag}`. */
  async run<T>(what: string, key: string | undefined, command: Command<T>): Promise<T> {
    try {
      return await this.#servers.send(key, command);
    } catch (cause) {
      const mayHaveArrived = !(cause instanceof NotSent || isRefusal(cause));
      const reason = mayHaveArrived ? 'Redis did not answer. It may still arrive.' : explain(cause);
      throw Object.assign(redisError(`${what} failed: ${reason}`, cause), { mayHaveArrived });
    }
  }

  /** The text is sent each time, so a restart or a failover has nothing to forget. */
  runScript(
    what: string,
    lua: string,
    keys: readonly string[],
    values: readonly (string | number | Buffer)[],
  ): Promise<unknown> {
    return this.run(what, keys[0], (client) => client.eval(lua, keys.length, ...keys, ...values));
  }
}

function explain(cause: unknown): string {
  const message = messageOf(cause);
  return message.startsWith('MOVED ')
    ? `${message}. This is a cluster: give redis() \`cluster: true\`.`
    : message;
}
