import { defaultFieldResolver, type GraphQLSchema } from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { isAsyncIterable } from '../../values/guards.js';
import { andThen, attempt, ignore } from '../../values/promises.js';
import type { Contribution } from '../load/sources.js';
import { fieldsOf, objectTypesOf } from '../../graphql/fields.js';
import type { FieldResolver } from '../../graphql/types.js';
import type { Middleware } from '../types.js';
import { DirectiveMiddleware } from './directives.js';
import { PatternMiddleware } from './patterns.js';

/** Wraps, in place, only the fields that some pattern or directive applies to. */
export function applyMiddleware(
  schema: GraphQLSchema,
  contributions: readonly Contribution[],
  report: Report,
): void {
  if (
    !contributions.some(({ middleware, directives }) => middleware !== undefined || directives !== undefined)
  )
    return;
  const patterns = new PatternMiddleware(contributions, report);
  const directives = new DirectiveMiddleware(contributions, schema, report);
  for (const type of objectTypesOf(schema)) {
    for (const field of fieldsOf(type)) {
      const chain = [
        ...(directives.inputs?.around(type, field) ?? []),
        ...patterns.around(type, field),
        ...directives.around(type, field),
      ];
      if (chain.length === 0) continue;
      field.resolve = compose(chain, field.resolve ?? defaultFieldResolver);
      if (type === schema.getSubscriptionType())
        field.subscribe = aroundSubscribe(chain, field.subscribe ?? defaultFieldResolver);
    }
  }
  patterns.reportUnmatched(schema);
}

function compose(chain: readonly Middleware[], resolve: FieldResolver): FieldResolver {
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
function aroundSubscribe(chain: readonly Middleware[], subscribe: FieldResolver): FieldResolver {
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
