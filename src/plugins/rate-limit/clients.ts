import type { IncomingMessage } from 'node:http';
import type { Server, Socket } from 'node:net';
import { GraphQLError } from 'graphql';
import { andThen, isRecord, type MaybePromise } from '../../plugin.js';
import { networkOf } from './address.js';
import { digestOf } from './rate.js';
import type { Tally } from './tally.js';

type Request = Partial<IncomingMessage> & { readonly ip?: unknown };
export type KeyOption = (context: unknown, req: Request | undefined) => unknown;

const UNTRUSTED = `A request has a proxy's header, but rateLimit() counts it under the address that it came from. If that is your proxy, all its clients share one budget: have it send X-Forwarded-For, and set Express's "trust proxy" (--trust-proxy).`;
const UNKNOWN = `rateLimit() found neither a user nor an address, so all such operations share one budget. Give it a "key", or put "user" or Node's "req" in the context.`;
const GONE = 'The client hung up before its address was known.';

/** What is remembered for the length of one request. */
export class Caller {
  readonly req: Request | undefined;
  readonly isInContext: boolean;
  tally: Tally | undefined = undefined;
  key: MaybePromise<string> | undefined = undefined;
  /** Of arguments, since one long variable may be given to many aliases. */
  digests: Map<unknown, string> | undefined = undefined;

  constructor(req: Request | undefined, isInContext = false) {
    this.isInContext = isInContext;
    this.req = req;
  }
}

/** Tells whose request it is. */
export class Clients {
  readonly #member = Symbol('rateLimit');
  readonly #keyOption: KeyOption | undefined;
  readonly #warned = new Set<string>();

  constructor(keyOption: KeyOption | undefined) {
    this.#keyOption = keyOption;
  }

  /** A resolver gets only the context, which need not have `req`. The key must wait, as `auth()` may come later. */
  contextFor(req: Request): object {
    return { [this.#member]: new Caller(req, true) };
  }

  /** A context that was given ready-made has no caller. */
  callerOf(context: unknown, req?: Request): Caller {
    if (!isRecord(context)) return new Caller(req);
    const known = Reflect.get(context, this.#member) as Caller | undefined;
    return known ?? new Caller(isRecord(context.req) ? context.req : req);
  }

  keyOf(context: unknown, caller: Caller): MaybePromise<string> {
    return (caller.key ??= andThen(this.#keyOption?.(context, caller.req), (key) =>
      digestOf(chosenName(key) ?? userName(context) ?? this.#addressName(caller.req)),
    ));
  }

  warnOnce(message: string): void {
    if (this.#warned.has(message)) return;
    this.#warned.add(message);
    console.warn('%s', `graphfold: ${message}`);
  }

  #addressName({ ip, socket, headers }: Request = {}): string {
    const peer = socket?.remoteAddress;
    const address = typeof ip === 'string' && ip ? ip : peer;
    if (address === undefined) {
      // A client that hangs up before its address is read must not get the shared budget besides its own.
      if (hasHungUp(socket))
        throw new GraphQLError(GONE, { extensions: { code: 'BAD_REQUEST', http: { status: 400 } } });
      this.warnOnce(UNKNOWN);
      return 'unknown';
    }
    const forwarded = headers?.['x-forwarded-for'] ?? headers?.forwarded ?? headers?.['x-real-ip'];
    // A client on the proxy's own host has the same address either way.
    if (forwarded && address === peer && forwarded !== peer) this.warnOnce(UNTRUSTED);
    return `address ${networkOf(address)}`;
  }
}

/** Whether a socket without an address has lost it. One that a Unix socket's server has accepted never had any. */
function hasHungUp(socket: (Socket & { readonly server?: Server | null }) | undefined): boolean {
  if (!socket?.server) return false;
  return socket.destroyed ? typeof socket.server.address() !== 'string' : socket.localAddress !== undefined;
}

function isId(value: unknown): value is string | number | bigint {
  return typeof value === 'string' ? value !== '' : typeof value === 'bigint' || Number.isFinite(value);
}

function chosenName(key: unknown): string | undefined {
  if (isId(key)) return `key ${key}`;
  if (!key) return undefined;
  throw new TypeError(`rateLimit({ key }) must give a string, a number or nothing, but gave ${typeof key}.`);
}

function userName(context: unknown): string | undefined {
  const user = isRecord(context) ? context.user : undefined;
  const id = (isRecord(user) ? [user.sub, user.id] : [user]).find(isId);
  return id === undefined ? undefined : `user ${id}`;
}
