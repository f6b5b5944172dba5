// What an execution does that makes its answer less shareable than the schema says.
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { defaultFieldResolver, isIntrospectionType, isObjectType, type GraphQLSchema } from 'graphql';
import type { PluginOperation } from '../../index.js';
import { isRecord } from '../../plugin.js';

interface Hint {
  readonly maxAge?: number | undefined;
  readonly scope?: string | undefined;
}

/** What the plugin adds to each resolver's `info`, as Apollo Server does. */
export interface CacheControl {
  /** Makes the whole answer private, or shortens its life. */
  setCacheHint(hint: { readonly maxAge?: number; readonly scope?: 'PUBLIC' | 'PRIVATE' }): void;
}

const UNWATCHED = Symbol('unwatched');
const RESTRICTING = /private|no-store|no-cache|max-age=0/i;

/** Gathers the hints of Apollo's `info.cacheControl`. They can shorten an answer's life, but not lengthen it. */
export class RunTimeHints {
  maxAge = Infinity;
  isPrivate = false;
  count = 0;
  /** The member for `info`. */
  readonly cacheControl: object;

  constructor() {
    const restrict = this.restrict.bind(this);
    this.cacheControl = {
      setCacheHint: restrict,
      cacheHint: { restrict, replace: restrict },
      cacheHintFromType: noHint,
    };
  }

  restrict({ maxAge, scope }: Hint = {}): void {
    this.count++;
    if (typeof maxAge === 'number') this.maxAge = Math.min(this.maxAge, Math.floor(maxAge > 0 ? maxAge : 0));
    this.isPrivate ||= scope?.toUpperCase() === 'PRIVATE';
  }

  /** For a schema that a transform delegates to, whose executions are not the endpoint's own. */
  listenIn(schema: GraphQLSchema): void {
    const { cacheControl } = this;
    for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
      for (const field of isIntrospectionType(type) ? [] : Object.values(type.getFields())) {
        const resolve = field.resolve ?? defaultFieldResolver;
        field.resolve = (parent, args, context, info) =>
          resolve(
            parent,
            args,
            context,
            !info || 'cacheControl' in info ? info : Object.assign(info, { cacheControl }),
          );
      }
    }
  }
}

function noHint(): Hint {
  return {};
}

/** The names of the headers that are read from `req.headers` from now on. */
export function watchHeaders({ req, context }: PluginOperation): ReadonlySet<string> {
  const { headers: before } = req;
  const read = new Set<string>();
  const unwatched = headersOf(req);
  const note = (name: string | symbol): void => {
    if (typeof name === 'string' && /^[a-z\d_-]+$/.test(name)) read.add(name);
  };
  req.headers = new Proxy(req.headers, {
    get: (headers, name) =>
      name === UNWATCHED ? unwatched : (note(name), Reflect.get(headers, name) as unknown),
    has: (headers, name) => (note(name), name in headers),
  });
  // A context often has the same object, as in `{ headers: req.headers }`.
  if (isRecord(context) && Object.getOwnPropertyDescriptor(context, 'headers')?.value === before)
    Reflect.set(context, 'headers', req.headers);
  return read;
}

/** For the cache's own reads, which another operation of the same batch must not take for its resolvers'. */
export function headersOf({ headers }: IncomingMessage): IncomingHttpHeaders {
  return (Reflect.get(headers, UNWATCHED) as IncomingHttpHeaders | undefined) ?? headers;
}

/** Gives a test of whether a cookie, or a Cache-Control that forbids sharing, has been set since now. */
export function watchResponse({ req, res }: PluginOperation): () => boolean {
  const session = sessionOf(req);
  let isOwn = false;
  for (const method of ['setHeader', 'appendHeader'] as const) {
    const set = res[method]?.bind(res);
    res[method] = (name, value) => {
      isOwn ||=
        /^set-cookie$/i.test(name) || (/^cache-control$/i.test(name) && RESTRICTING.test(String(value)));
      return set(name, value as string);
    };
  }
  return () => isOwn || sessionOf(req) !== session;
}

/** Session middleware sets the cookie for a changed `req.session` only later, as the headers are written. */
function sessionOf({ session }: IncomingMessage & { readonly session?: unknown }): unknown {
  if (!isRecord(session)) return session;
  try {
    return JSON.stringify({ ...session, cookie: undefined });
  } catch {
    return Symbol();
  }
}
