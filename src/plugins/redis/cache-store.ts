import { randomUUID } from 'node:crypto';
import type { Connection } from './connection.js';

// Everything is in one hash, so that Redis cannot drop an eviction and keep the entry. If it drops the whole
// hash, the next one has another epoch, and no stamp from before counts.
const COMMON = `
  local hash = KEYS[1]
  local function isSound(tags, since)
  if since < tonumber(redis.call('HGET', hash, 'floor') or 0) then return false end
    for tag in string.gmatch(tags, '%d+') do
      if tonumber(redis.call('HGET', hash, 't:' .. tag) or 0) > since then return false end
    end
    return true
  end
  local function keepFor(ms)
    if redis.call('PTTL', hash) < ms then redis.call('PEXPIRE', hash, ms) end
  end`;

// This changes nothing, but counts as a write. A demoted server refuses it, and a full one allows it and then lets
// the rest of the script write too.
const AS_PRIMARY = `redis.call('HDEL', KEYS[1], '')`;

// A server that has restarted or taken over may lack the latest evictions, so all that was stored before is dropped.
// ARGV[3] is given at the first read on a connection: "lost" if this process has lost an earlier one, or else "new".
const READ = `${COMMON}
  ${AS_PRIMARY}
  if ARGV[3] then
    local server = string.match(tostring(redis.pcall('INFO', 'server')), 'run_id:(%w+)') or ''
    if ARGV[3] == 'lost' or redis.call('HGET', hash, 'server') ~= server then
      redis.call('HSET', hash, 'epoch', ARGV[2], 'server', server, 'floor', redis.call('HINCRBY', hash, 'clock', 1))
      keepFor(3600000)
    end
  end
  local epoch, clock, about = unpack(redis.call('HMGET', hash, 'epoch', 'clock', 'a:' .. ARGV[1]))
  if not epoch then
    epoch = ARGV[2]
    redis.call('HSET', hash, 'epoch', epoch)
    keepFor(3600000)
  end
  local stamp = epoch .. ' ' .. (clock or 0)
  if not about then return { stamp } end
  local since, madeAt, maxAge, tags = string.match(about, '^%d+ (%d+) (%d+) (%d+) (.*)$')
  if since ~= (clock or '0') and not isSound(tags, tonumber(since)) then return { stamp } end
  return { stamp, madeAt, maxAge, redis.call('HGET', hash, 'j:' .. ARGV[1]) }`;

// The oldest entry goes first. A place in the queue is paid for until it is reached, even if its entry was replaced.
const WRITE = `${COMMON}
  local key, json, epoch, since, madeAt, maxAge, tags = unpack(ARGV)
  local limit, place = tonumber(ARGV[8]), #key + 100
  local function sizeOf(name)
    return redis.call('HSTRLEN', hash, 'j:' .. name) + redis.call('HSTRLEN', hash, 'a:' .. name) + 2 * #name + 200
  end
  local function remove(name)
    local size = sizeOf(name)
    return redis.call('HDEL', hash, 'j:' .. name, 'a:' .. name) > 0 and size or 0
  end
  if redis.call('HGET', hash, 'epoch') ~= epoch or not isSound(tags, tonumber(since)) then return end

  -- The first write is one that a full server refuses, so that results do not take it past its maxmemory.
  local last = redis.pcall('HINCRBY', hash, 'last', 1)
  if type(last) == 'table' then return not string.find(last.err, 'OOM') and last or nil end
  local freed = remove(key)
  redis.call('HSET', hash, 'q:' .. last, key, 'j:' .. key, json, 'a:' .. key, table.concat({ last, since, madeAt, maxAge, tags }, ' '))
  local bytes = redis.call('HINCRBY', hash, 'bytes', sizeOf(key) + place - freed)
  while bytes > limit do
    local first = redis.call('HINCRBY', hash, 'first', 1)
    local name = redis.call('HGET', hash, 'q:' .. first)
    redis.call('HDEL', hash, 'q:' .. first)
    local about = redis.call('HGET', hash, 'a:' .. name)
    freed = about and tonumber(string.match(about, '%d+')) == first and remove(name) or 0
    bytes = redis.call('HINCRBY', hash, 'bytes', -(freed + #name + 100))
  end
  keepFor(math.max(3600000, maxAge * 1000))`;

const EVICT = `
  ${AS_PRIMARY}
  if ARGV[1] == '' or redis.call('HEXISTS', KEYS[1], 'epoch') == 0 then return end
  local clock = redis.call('HINCRBY', KEYS[1], 'clock', 1)
  for tag in string.gmatch(ARGV[1], '%d+') do redis.call('HSET', KEYS[1], 't:' .. tag, clock) end`;

interface Entry {
  readonly json: Uint8Array;
  readonly madeAt: number;
  readonly maxAge: number;
}

interface Write extends Entry {
  readonly tags: readonly number[];
  readonly stamp: string | number;
  readonly maxBytes: number;
}

/** A `CacheStore` of graphfold/cache. */
export interface SharedCacheStore {
  read(key: string): Promise<{ readonly stamp: string; readonly entry?: Entry }>;
  write(key: string, entry: Write): Promise<void>;
  evict(tags: readonly number[]): Promise<void>;
}

export class RedisCacheStore implements SharedCacheStore {
  readonly #connection: Connection;
  readonly #hash: string;
  /** The socket that the last read was answered on. */
  #socket: unknown;

  constructor(connection: Connection, prefix: string) {
    this.#connection = connection;
    this.#hash = `${prefix}:{cache}:v1`;
  }

  async read(key: string): ReturnType<SharedCacheStore['read']> {
    const reply = await this.#connection.run('Reading from the cache', this.#hash, async (client) => {
      const { stream } = client;
      const check = stream === this.#socket ? [] : [this.#socket ? 'lost' : 'new'];
      const answer = await client.callBuffer('eval', READ, 1, this.#hash, key, randomUUID(), ...check);
      this.#socket = stream;
      return answer;
    });
    const [stamp, madeAt, maxAge, json] = reply as Buffer[];
    return {
      stamp: String(stamp),
      entry: json && { json, madeAt: Number(String(madeAt)), maxAge: Number(String(maxAge)) },
    };
  }

  async write(key: string, { json, stamp, madeAt, maxAge, tags, maxBytes }: Write): Promise<void> {
    const bytes = Buffer.from(json.buffer, json.byteOffset, json.length);
    const values = [key, bytes, ...String(stamp).split(' '), madeAt, maxAge, tags.join(' '), maxBytes];
    await this.#connection.runScript('Writing to the cache', WRITE, [this.#hash], values);
  }

  async evict(tags: readonly number[]): Promise<void> {
    await this.#connection.runScript('Evicting from the cache', EVICT, [this.#hash], [tags.join(' ')]);
  }
}
