// What an execution does that makes its answer less shareable than the schema says.
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { defaultFieldResolver, isIntrospectionType, isObjectType, type GraphQLSchema } from 'graphql';

interface Hint {
  readonly maxAge?: number | undefined;
  readonly scope?: string | undefined;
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
export function watchHeaders(req: IncomingMessage): ReadonlySet<string> {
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
  return read;
}

/** For the cache's own reads, which another operation of the same batch must not take for its resolvers'. */
export function headersOf({ headers }: IncomingMessage): IncomingHttpHeaders {
  return (Reflect.get(headers, UNWATCHED) as IncomingHttpHeaders | undefined) ?? headers;
}

/** Tells whether a cookie, or a Cache-Control that forbids sharing, is set from now on. */
export function watchResponse(res: ServerResponse): { readonly isOwn: boolean } {
  const seen = { isOwn: false };
  for (const method of ['setHeader', 'appendHeader'] as const) {
    const set = res[method]?.bind(res);
    res[method] = (name, value) => {
      seen.isOwn ||=
        /^set-cookie$/i.test(name) || (/^cache-control$/i.test(name) && RESTRICTING.test(String(value)));
      return set(name, value as string);
    };
  }
  return seen;
}
