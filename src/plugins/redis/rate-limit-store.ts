import type { Connection } from './connection.js';

// All counters are checked before any is charged. Redis's clock ends each window, so the replicas' need not agree.
const CHARGE = `
  local wait = 0
  for i, key in ipairs(KEYS) do
    if tonumber(redis.call('GET', key) or 0) + ARGV[3 * i - 2] > tonumber(ARGV[3 * i - 1]) then
      if redis.call('PTTL', key) == -1 then redis.call('PEXPIRE', key, ARGV[3 * i]) end
      wait = math.max(wait, 1, redis.call('PTTL', key))
    end
  end
  if wait > 0 then return wait end
  for i, key in ipairs(KEYS) do
    redis.call('SET', key, 0, 'PX', ARGV[3 * i], 'NX')
    redis.call('INCRBY', key, ARGV[3 * i - 2])
  end
  return 0`;

interface Charge {
  readonly key: string;
  readonly amount: number;
  readonly max: number;
  readonly windowMs: number;
}

/** A `RateLimitStore` of graphfold/rate-limit. */
export interface SharedRateLimitStore {
  charge(charges: readonly Charge[]): Promise<number>;
}

export class RedisRateLimitStore implements SharedRateLimitStore {
  readonly #connection: Connection;
  readonly #prefix: string;

  constructor(connection: Connection, prefix: string) {
    this.#connection = connection;
    this.#prefix = `${prefix}:rate:v1:`;
  }

  async charge(charges: readonly Charge[]): Promise<number> {
    const keys = charges.map(({ key }) => this.#prefix + key);
    const values = charges.flatMap(({ amount, max, windowMs }) => [amount, max, windowMs]);
    return Number(await this.#connection.runScript('Charging a rate limit', CHARGE, keys, values));
  }
}
