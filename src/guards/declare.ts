import { checkShapes, BOOLEAN, FUNCTION, OBJECT, STRING } from '../options/shapes.js';
import { markRole } from '../resolvers/middleware/roles.js';
import type { Args } from '../graphql/types.js';
import type { Middleware } from '../resolvers/types.js';
import { isPlainObject } from '../values/guards.js';
import { demandCaller } from './demands.js';
import { middlewareOf } from './gate.js';
import type { Guard } from './guard.js';

type Handler = (...given: never[]) => unknown;

const MEMBERS = {
  allowsCaller: FUNCTION,
  allowsCall: FUNCTION,
  around: FUNCTION,
  cacheKey: FUNCTION,
  fingerprint: STRING,
  isQuota: BOOLEAN,
  fits: FUNCTION,
  node: OBJECT,
};

/**
 * Declares a guard, for use as middleware or as the handler of a directive. It then runs outside all other
 * middleware, holds after a transform, and is heeded by filters and caches.
 */
export function guard<Context = unknown>(
  checks: Guard<Context>,
): Middleware<Context> & ((directiveArgs: Args) => Middleware<Context>);
/** Declares middleware, or the handler of a directive, a guard that judges each call. */
export function guard<Given extends Handler>(handler: Given): Given;
export function guard(given: Guard | Handler): Handler {
  if (typeof given === 'function') return markRole(given, { around: given });
  if (isPlainObject(given) || typeof given !== 'object' || !given) checkShapes(given, MEMBERS, 'guard.');
  const checks: Guard = given;
  if (!(checks.allowsCaller ?? checks.allowsCall ?? checks.around ?? checks.cacheKey))
    throw new TypeError('guard() needs a function, or an object with allowsCaller or allowsCall.');
  const judge = middlewareOf(checks);
  // It still works where graphfold does not see it, as inside a function of the user's.
  const middleware: Middleware = (resolve, parent, args, context, info) => {
    demandCaller([checks], context);
    return judge(resolve, parent, args, context, info);
  };
  return markRole(middleware, { checks });
}

/** Declares that middleware, or the handler of a directive, keeps nothing from anyone. That ends the warnings about it. */
export function notAGuard<Given extends Handler>(handler: Given): Given {
  if (typeof handler !== 'function') throw new TypeError('notAGuard() needs a function.');
  return markRole(handler, {});
}
