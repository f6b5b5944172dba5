import { isPlainObject, type MaybePromise } from '../values/guards.js';
import { andThen } from '../values/promises.js';
import type { PluginRequest } from './operation.js';
import type { Plugin } from './plugin.js';

type RequestFor = (context: object) => PluginRequest;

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

  extend(base: unknown, requestFor: RequestFor): MaybePromise<object> {
    return this.#addEach(this.#ownCopy(base ?? {}), requestFor);
  }

  #addEach(context: object, requestFor: RequestFor): MaybePromise<object> {
    const add = (added: object | void): object => Object.assign(context, added);
    return this.#plugins.reduce<MaybePromise<object>>(
      (earlier, plugin) => andThen(earlier, () => andThen(plugin.context?.(requestFor(context)), add)),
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
