import { GraphQLError } from 'graphql';
import { toList } from '../values/collections.js';
import { isRecord, isThenable } from '../values/guards.js';
import { ignore } from '../values/promises.js';
import type { Guard } from './guard.js';

/** Throws unless every guard allows this caller. */
export function demandCaller(guards: Iterable<Guard>, context: unknown): void {
  for (const guard of guards) {
    if (!guard.allowsCaller) continue;
    const verdict = guard.allowsCaller(context);
    if (isThenable(verdict)) {
      verdict.then(ignore, ignore);
      throw new TypeError(
        'allowsCaller() cannot be async. Load what it needs in "context", or use allowsCall().',
      );
    }
    demandVerdict(verdict);
  }
}

export function demandVerdict(verdict: unknown): void {
  if (verdict instanceof Error) throw verdict;
  if (!verdict)
    throw new GraphQLError('You are not allowed to do this.', { extensions: { code: 'FORBIDDEN' } });
}

/** Whether `context.user.roles` has one of the roles, if any are given. Throws `UNAUTHENTICATED` if there is no user. */
export function hasUserWithRole(context: unknown, roles?: readonly unknown[]): boolean {
  const user = userOf(context);
  if (!user) throw new GraphQLError('You must be signed in.', { extensions: { code: 'UNAUTHENTICATED' } });
  const held = toList(isRecord(user) ? user.roles : undefined);
  return roles?.some((role) => held.includes(role)) ?? true;
}

export function userOf(context: unknown): unknown {
  return isRecord(context) ? context.user : undefined;
}
