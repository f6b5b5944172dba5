import type { GraphQLSchema } from 'graphql';
import { getOrCreate } from '../values/collections.js';
import { isObject, isPlainObject, type MaybePromise } from '../values/guards.js';
import { andThen, ignore } from '../values/promises.js';
import { wrapRootFields } from '../graphql/fields.js';
import type { Plugin, PluginRequest } from './plugin.js';

type Request = Omit<PluginRequest, 'context'>;

/** Adds what plugins give to each request's context. */
export class ContextExtender {
  readonly #plugins: readonly Plugin[];
  readonly #instances = new WeakSet<object>();

  constructor(plugins: readonly Plugin[]) {
    this.#plugins = plugins.filter((plugin) => plugin.context !== undefined);
  }

  get isNeeded(): boolean {
    return this.#plugins.length > 0;
  }

  extend(base: unknown, request: Request): MaybePromise<object> {
    const context = this.#ownCopy(base ?? {});
    return this.#addEach(context, request, (added) => Object.assign(context, added));
  }

  /** For another server, which knows no plugins: the first root field extends a context that has a `req`. */
  bindTo(schema: GraphQLSchema): void {
    if (!this.isNeeded) return;
    const extended = new WeakMap<object, MaybePromise<object>>();
    wrapRootFields(schema, (resolve) => (parent, args, context, info) => {
      if (!isObject(context) || !isObject(context.req)) return resolve(parent, args, context, info);
      const request = { req: context.req, res: context.res, expireAt: ignore } as unknown as Request;
      const ready = getOrCreate(extended, context, () =>
        this.#addEach(context, request, (added) => Object.assign(context, added)),
      );
      return andThen(ready, () => resolve(parent, args, context, info));
    });
  }

  #addEach(context: object, request: Request, add: (added: object | void) => object): MaybePromise<object> {
    return this.#plugins.reduce<MaybePromise<object>>(
      (earlier, plugin) => andThen(earlier, () => andThen(plugin.context?.({ ...request, context }), add)),
      context,
    );
  }

  /** One request's user must never be written to an object that other requests share. */
  #ownCopy(base: object): object {
    if (isPlainObject(base)) {
      const copy = {};
      for (const key of Reflect.ownKeys(base)) {
        const member = Object.getOwnPropertyDescriptor(base, key)!;
        Object.defineProperty(copy, key, {
          ...member,
          configurable: true,
          ...('value' in member && { writable: true }),
        });
      }
      return copy;
    }
    // A copy of an instance would lack its private members.
    if (this.#instances.has(base)) {
      throw new Error(
        '"context" gave the same instance to two requests, but a plugin adds to it. Make a new one each time.',
      );
    }
    this.#instances.add(base);
    return base;
  }
}
