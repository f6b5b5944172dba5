import type { PersistedStore } from '../../index.js';
import type { Connection } from './connection.js';
import { redisError, type OnError } from './errors.js';

// The texts are fields of one hash, which also counts their bytes. A list remembers which is oldest.
// Redis may evict either key alone, and a replica of an earlier version may have written since. So
// each write compares their lengths: whichever key is younger holds only the newest of the other.
const ADD_AND_TRIM = `
  local texts, order, overhead, limit = KEYS[1], KEYS[2], 200, tonumber(ARGV[3])
  if #ARGV[2] + overhead > limit or redis.call('HSETNX', texts, ARGV[1], ARGV[2]) == 0 then return end
  local listed = redis.call('RPUSH', order, ARGV[1])
  local bytes = redis.call('HINCRBY', texts, 'bytes', #ARGV[2] + overhead)

  local function listTheForgotten()
    local known, batch = { bytes = true }, {}
    for _, key in ipairs(redis.call('LRANGE', order, 0, -1)) do known[key] = true end
    for _, key in ipairs(redis.call('HKEYS', texts)) do
      if not known[key] then batch[#batch + 1] = key end
      if #batch == 1000 then redis.call('LPUSH', order, unpack(batch)) batch = {} end
    end
    if #batch > 0 then redis.call('LPUSH', order, unpack(batch)) end
  end
  -- An ACL may allow only the commands outside this function, and the bound must hold even so.
  local isMended, problem = pcall(function()
    local stored = redis.call('HLEN', texts) - 1
    if listed > stored then redis.call('LTRIM', order, -stored, -1) end
    if listed < stored and bytes > limit then listTheForgotten() end
  end)

  while bytes > limit do
    local oldest = redis.call('LPOP', order)
    if not oldest then redis.call('DEL', texts) break end
    local size = redis.call('HSTRLEN', texts, oldest)
    if redis.call('HDEL', texts, oldest) == 1 then bytes = redis.call('HINCRBY', texts, 'bytes', -size - overhead) end
  end
  if not isMended then return type(problem) == 'table' and problem.err or problem end`;

/** Automatic persisted queries, bounded in bytes because any client can add to them. */
export class RedisStore implements PersistedStore {
  readonly #connection: Connection;
  readonly #texts: string;
  readonly #order: string;
  readonly #maxBytes: number;
  readonly #onError: OnError;
  #hasWarned = false;

  constructor(connection: Connection, prefix: string, maxBytes: number, onError: OnError) {
    this.#connection = connection;
    this.#texts = `${prefix}:{apq}:v1:texts`;
    this.#order = `${prefix}:{apq}:v1:order`;
    this.#maxBytes = maxBytes;
    this.#onError = onError;
  }

  get(hash: string): Promise<string | null> {
    return this.#connection.run('Reading a persisted query', this.#texts, (client) =>
      client.hget(this.#texts, hash),
    );
  }

  async set(hash: string, query: string): Promise<void> {
    const problem = await this.#connection.runScript(
      'Storing a persisted query',
      ADD_AND_TRIM,
      [this.#texts, this.#order],
      [hash, query, this.#maxBytes],
    );
    if (typeof problem !== 'string' || this.#hasWarned) return;
    this.#hasWarned = true;
    this.#onError(redisError(`The persisted queries cannot recover from an eviction: ${problem}`));
  }
}
