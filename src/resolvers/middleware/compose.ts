import type { FieldResolver } from '../../graphql/types.js';
import { isAsyncIterable } from '../../values/guards.js';
import { andThen, attempt, ignore } from '../../values/promises.js';
import type { Middleware } from '../types.js';

export function compose(chain: readonly Middleware[], resolve: FieldResolver): FieldResolver {
  return chain.reduceRight<FieldResolver>(
    (inner, middleware) => (parent, args, context, info) =>
      middleware(
        (...given) =>
          inner(
            given[0] === undefined ? parent : given[0],
            given[1] ?? args,
            given[2] ?? context,
            given[3] ?? info,
          ),
        parent,
        args,
        context,
        info,
      ),
    resolve,
  );
}

/**
 * A guard must be able to refuse a subscription, but middleware that reworks results expects an event
 * and not a stream. So the chain runs, yet once the stream is open only another stream replaces it.
 */
export function aroundSubscribe(chain: readonly Middleware[], subscribe: FieldResolver): FieldResolver {
  return (...call) => {
    let opened: unknown;
    const open: FieldResolver = (...inner) => andThen(subscribe(...inner), (stream) => (opened = stream));
    return attempt(
      () =>
        andThen(compose(chain, open)(...call), (result) =>
          isAsyncIterable(result) ? result : (opened ?? result),
        ),
      (error) => {
        if (isAsyncIterable(opened))
          void attempt<unknown>(
            () => (opened as AsyncIterable<unknown>)[Symbol.asyncIterator]().return?.(),
            ignore,
          );
        throw error;
      },
    );
  };
}
