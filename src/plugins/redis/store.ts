import type { PersistedStore } from '../../index.js';
import type { Connection } from './connection.js';

// The texts are fields of one hash, which also counts their bytes. A list remembers which is oldest.
const ADD_AND_TRIM = `
  local texts, order, overhead = KEYS[1], KEYS[2], 200
  if redis.call('HSETNX', texts, ARGV[1], ARGV[2]) == 0 then return end
  redis.call('RPUSH', order, ARGV[1])
  local bytes = redis.call('HINCRBY', texts, 'bytes', #ARGV[2] + overhead)
  while bytes > tonumber(ARGV[3]) do
    local oldest = redis.call('LPOP', order)
    if not oldest then return redis.call('DEL', texts) end
    local size = redis.call('HSTRLEN', texts, oldest)
    if redis.call('HDEL', texts, oldest) == 1 then bytes = redis.call('HINCRBY', texts, 'bytes', -size - overhead) end
  end`;

/** Automatic persisted queries, bounded in bytes because any client can add to them. */
export class RedisStore implements PersistedStore {
  readonly #connection: Connection;
  readonly #texts: string;
  readonly #order: string;
  readonly #maxBytes: number;

  constructor(connection: Connection, prefix: string, maxBytes: number) {
    this.#connection = connection;
    this.#texts = `${prefix}:{apq}:v1:texts`;
    this.#order = `${prefix}:{apq}:v1:order`;
    this.#maxBytes = maxBytes;
  }

  get(hash: string): Promise<string | null> {
    return this.#connection.run('Reading a persisted query', this.#texts, (client) =>
      client.hget(this.#texts, hash),
    );
  }

  set(hash: string, query: string): Promise<unknown> {
    return this.#connection.run('Storing a persisted query', this.#texts, (client) =>
      client.eval(ADD_AND_TRIM, 2, this.#texts, this.#order, hash, query, this.#maxBytes),
    );
  }
}
